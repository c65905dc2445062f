import type { Component, Origin, Type } from '../../asn1/model.ts';
import { builtinName } from '../../asn1/tags.ts';
import type { EcnModule } from './modules.ts';
import type { Specification } from './scope.ts';
import { builtInClass, classesOf, shortName, type Field, type Structure, type TagStep } from './structure.ts';

/** A place in an ASN.1 module: the class of a type assignment, then the names of components. */
interface Region {
  readonly module: string;
  readonly path: readonly string[];
}

/** Makes the structures of ASN.1 types (X.692 11.4), as the RENAMES of one module change them (15), if any. */
export class Generator {
  private readonly specification: Specification;
  private readonly renaming: EcnModule | undefined;

  constructor(specification: Specification, renaming?: EcnModule) {
    this.specification = specification;
    this.renaming = renaming;
  }

  structureOf(type: Type, region: Region = { module: '', path: [] }): Structure {
    const place = this.renaming && [region.module, ...region.path].join();
    return this.specification.once(['generated', type, this.renaming, place], () => this.generate(type, region));
  }

  private generate(type: Type, outer: Region): Structure {
    const steps: (string | TagStep)[] = [];
    let region = outer;
    for (let origin: Origin | undefined = type.origin; origin; origin = origin.inner) {
      if (origin.name === undefined) steps.push({ classes: this.renamed(['#TAG'], region), number: origin.tag });
      else {
        steps.push(...this.renamed([`${origin.module}.#${origin.name}`], region));
        region = { module: origin.module, path: [`#${origin.name}`] };
      }
    }
    const base = builtInClass(className(type));
    const own = this.renamed(classesOf(base), region);
    const members = membersOf(type);
    const fields = this.specification.once(['fields', members.key, this.renaming], () =>
      members.list.map((member) => this.field(member, region)),
    );
    return { steps: [...steps, ...own], ownClasses: own.length, category: base.category, type, fields };
  }

  private field(member: Partial<Component> & Pick<Component, 'name' | 'type'>, { module, path }: Region): Field {
    const region = { module, path: [...path, member.name] };
    const generate = (): Structure => this.structureOf(member.type, region);
    return {
      name: member.name,
      member,
      optionality: member.optional ? this.renamed(['#OPTIONAL'], region) : undefined,
      get structure() {
        return generate();
      },
    };
  }

  /** A new class is defined as the old one (15.2.5), so it goes before it. */
  private renamed(classes: readonly string[], { module, path }: Region): readonly string[] {
    const covers = (region: readonly string[]): boolean => region.every((name, i) => name === path[i]);
    const rename = this.renaming?.renames
      .get(module)
      ?.find(
        ({ from, within, except }) => from === shortName(classes[0]) && within.some(covers) && !except.some(covers),
      );
    return rename ? [`${this.renaming?.name}.${rename.to}`, ...classes] : classes;
  }
}

/** X.692 11.2, table 2. */
function className(type: Type): string {
  if (type.kind === 'open') return '#OPEN-TYPE';
  return type.kind === 'sequence' ? '#SEQUENCE' : `#${builtinName(type).replace(' ', '-')}`;
}

/** The key is what every reference to one constructed type shares. */
function membersOf(type: Type): { key?: object; list: readonly Pick<Component, 'name' | 'type'>[] } {
  if ('components' in type) return { key: type.components, list: type.components };
  if (type.kind === 'choice') return { key: type.alternatives, list: type.alternatives };
  const only = 'item' in type ? type.item : type.kind === 'containing' ? type.contained : undefined;
  return { key: only, list: only ? [only] : [] };
}
