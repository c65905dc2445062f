import { InputError } from '../../codec/errors.ts';
import { DETAILS, NAMES } from '../generated/catalog.ts';
import type { Index, MibObject, Oid } from '../model.ts';
import { arcsOf, isOid } from '../oid.ts';
import type { MibDefinition, MibModule } from '../smi/model.ts';
import { formatIndex, parseIndex, splitIndex } from './instance.ts';
import { PackedTable } from './packed.ts';
import { suggest } from './suggest.ts';

/** An OID with what the MIBs know of it. */
export interface Reference {
  readonly oid: Oid;
  /** With its instance, as in `phaseWalk.2`; the OID itself where no MIB knows it. `resolve` reads it back. */
  readonly name: string;
  /** The nearest definition at or above the OID. */
  readonly definition?: MibDefinition;
  /** Present when that definition is a scalar or a column. */
  readonly object?: MibObject;
  /** The arcs after the definition's own OID. */
  readonly index: Index;
}

const BUILT_IN = /* @__PURE__ */ new PackedTable({ names: NAMES, details: DETAILS });

/** Longer than any name with the longest instance that SNMP can carry. */
const MAX_TEXT = 2048;

const PUBLISHED_MODULES = /^(NTCIP-?\d|SNMPv2-MIB$|RFC1213-MIB$)/i;

/** The top of the tree, for walks. No module of ours defines these, and no OID is named after them. */
const ROOTS = new Map([
  ['iso', '1'],
  ['org', '1.3'],
  ['internet', '1.3.6.1'],
  ['mib-2', '1.3.6.1.2.1'],
  ['enterprises', '1.3.6.1.4.1'],
]);

/** Names to OIDs and back, over the built-in modules and any others laid over them. */
export class Catalog {
  static #builtIn: Catalog | undefined;

  /** The built-in modules alone. */
  static get builtIn(): Catalog {
    return (Catalog.#builtIn ??= new Catalog());
  }

  /** Later ones cover earlier ones, and all cover the built-in ones. */
  readonly #added: readonly MibDefinition[];
  readonly #byName = new Map<string, MibDefinition>();
  readonly #byOid = new Map<Oid, MibDefinition>();
  /** Names to which the added modules give different OIDs. */
  readonly #disputed = new Set<string>();
  #descriptions: Map<string, string | null> | undefined;

  constructor(modules: readonly MibModule[] = []) {
    this.#added = modules.flatMap((module) => module.definitions);
    for (const definition of this.#added) {
      const { name, oid } = definition;
      if ((this.#byName.get(name)?.oid ?? oid) !== oid) this.#disputed.add(name);
      const covered = this.#at(oid);
      const best = covered?.name === name && covered.object ? laidOver(covered, definition) : definition;
      this.#byName.set(name, best);
      this.#byOid.set(oid, best);
    }
  }

  /** The definition of a bare `name` or `MODULE::name`, spelt exactly. */
  find(name: string): MibDefinition | undefined {
    if (name.includes('::')) return this.#all().findLast((each) => qualified(each) === name);
    return this.#byName.get(name) ?? BUILT_IN.named(name);
  }

  /** Every definition that no other covers. */
  definitions(): MibDefinition[] {
    return [...BUILT_IN.all().filter(({ oid }) => !this.#byOid.has(oid)), ...this.#byOid.values()];
  }

  /** Reads a name or a numeric OID as it stands, whether it is an instance, an object or a node. */
  resolve(text: string): Reference {
    const trimmed = text.trim();
    try {
      if (trimmed.length > MAX_TEXT) throw new InputError('unknown-object', 'this is too long to name an object');
      return /^\.?[\d.]+$/.test(trimmed) ? this.identify(numericOid(trimmed)) : this.#resolveName(trimmed);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.code, error.reason, { object: trimmed.slice(0, 120) || '""' });
    }
  }

  /** As `resolve`, for something to get or set: a scalar's name gains its `.0`, and a name with no value is refused. */
  instance(text: string): Reference {
    const reference = this.resolve(text);
    const { definition, index } = reference;
    if (!definition || /^\s*[.\d]+\s*$/.test(text)) return reference;
    if (definition.kind === 'scalar' && index.length === 0) return this.#refer(definition, [0]);
    const lack = lackOf(definition, index);
    if (lack) throw new InputError('bad-instance', lack, { object: reference.name });
    return reference;
  }

  /** Names an OID. */
  identify(oid: Oid): Reference {
    for (let end = oid.length; end > 0; end = oid.lastIndexOf('.', end - 1)) {
      const definition = this.#at(oid.slice(0, end));
      if (!definition) continue;
      const reference = this.#refer(definition, end < oid.length ? arcsOf(oid.slice(end + 1)) : []);
      const known = end === oid.length || definition.kind === 'scalar' || definition.kind === 'column';
      return known ? reference : { ...reference, name: oid };
    }
    return { oid, name: oid, index: [] };
  }

  /** The DESCRIPTION. Those of the built-in modules are loaded on first use. */
  async describe({ module, name, description }: MibDefinition): Promise<string | undefined> {
    if (description !== undefined) return description;
    const { DESCRIPTIONS } = await import('../generated/descriptions.ts');
    this.#descriptions ??= new Map(JSON.parse(DESCRIPTIONS) as [string, string | null][]);
    return this.#descriptions.get(`${module}::${name}`) ?? undefined;
  }

  #at(oid: Oid): MibDefinition | undefined {
    return this.#byOid.get(oid) ?? BUILT_IN.at(oid);
  }

  #all(): MibDefinition[] {
    return [...BUILT_IN.all(), ...this.#added];
  }

  #resolveName(text: string): Reference {
    const dot = text.includes('.') ? text.indexOf('.') : text.length;
    const [name, instance] = [text.slice(0, dot), text.slice(dot)];
    const root = this.#byName.has(name) ? undefined : ROOTS.get(name);
    if (root) return this.identify(numericOid(root + instance));
    const definition = this.#choose(name);
    const reference = this.#refer(definition, parseIndex(definition.object?.index ?? [], instance));
    if (!isOid(reference.oid)) throw new InputError('bad-instance', 'the instance is too long for an OID');
    const belowNode = instance && definition.kind !== 'scalar' && definition.kind !== 'column';
    return belowNode ? this.identify(reference.oid) : reference;
  }

  #choose(name: string): MibDefinition {
    const definition = this.find(name) ?? this.#findLoosely(name);
    if (!name.includes('::') && this.#disputed.has(definition.name)) {
      const choices = this.#all()
        .filter((each) => each.name === definition.name)
        .map(qualified);
      throw new InputError('ambiguous-object', `modules differ on its OID; write one of ${choices.join(', ')}`);
    }
    return definition;
  }

  /** Letter case and hyphens differ between editions: 1103 v01 has `stmp-inPkts` for `stmpInPkts`. */
  #findLoosely(text: string): MibDefinition {
    const [name, module] = text.split('::').reverse() as [string, string?];
    const candidates = module === undefined ? this.#all() : this.#definitionsOf(module);
    const alike = candidates.filter((each) => loose(each.name) === loose(name));
    if (alike.length > 0 && alike.every(({ oid }) => oid === alike[0].oid)) return alike[alike.length - 1];
    const guesses = suggest(name, new Set(candidates.map((each) => each.name)));
    const advice = guesses.length > 0 ? `did you mean ${guesses.join(' or ')}?` : 'give its MIB or its numeric OID';
    throw new InputError('unknown-object', `unknown object; ${advice}`);
  }

  #definitionsOf(module: string): MibDefinition[] {
    const candidates = this.#all().filter((each) => loose(each.module) === loose(module));
    if (candidates.length > 0) return candidates;
    // Names pasted from other tools carry the published modules, for which the built-in ones stand in.
    if (PUBLISHED_MODULES.test(module)) return BUILT_IN.all();
    const modules = new Set(this.#all().map((each) => each.module));
    throw new InputError('unknown-object', `there is no module ${module} among ${[...modules].join(', ')}`);
  }

  #refer(definition: MibDefinition, index: Index): Reference {
    const { name, oid, object } = definition;
    const plain = this.find(name)?.oid === oid && !this.#disputed.has(name);
    const shown = (plain ? name : qualified(definition)) + formatIndex(object?.index ?? [], index);
    return { oid: [oid, ...index].join('.'), name: shown, definition, object, index };
  }
}

/** An edition whose types could not be found does not hide one that has them, nor does it hide the names of bits. */
function laidOver(covered: MibDefinition, definition: MibDefinition): MibDefinition {
  const [below, above] = [covered.object, definition.object];
  if (!above) return covered;
  if (above.notation || !below?.notation || below.syntax.base !== above.syntax.base) return definition;
  return { ...definition, object: { ...above, notation: below.notation } };
}

/** Why a name has no value to get or set, if that is plain from the MIB. */
function lackOf({ name, kind, object }: MibDefinition, index: Index): string | undefined {
  if (kind === 'scalar') return undefined;
  if (kind !== 'column') return index.length > 0 ? undefined : `this is a ${kind}, not a value; walk it instead`;
  const parts = object?.index ?? [];
  const typed = parts.every(({ syntax }) => syntax);
  if (index.length > 0 && (!typed || splitIndex(parts, index).length === parts.length)) return undefined;
  const example = parts.map(({ syntax }) => (syntax?.base === 'OCTET STRING' ? '."text"' : '.1')).join('') || '.1';
  return `a column needs its row (${parts.map((part) => part.name).join(', ')}), as in ${name}${example}`;
}

function numericOid(text: string): Oid {
  const oid = text.replace(/^\./, '');
  // SNMP cannot carry a single arc, and everything of SNMP under iso lies under org.
  if (oid === '1') return '1.3';
  if (!isOid(oid)) throw new InputError('bad-oid', 'this is not an OID; one looks like 1.3.6.1.2.1.1.3.0');
  return oid;
}

function qualified({ module, name }: MibDefinition): string {
  return `${module}::${name}`;
}

function loose(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}
