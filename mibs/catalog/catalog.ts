import { InputError } from '../../codec/errors.ts';
import { DEFINITIONS } from '../generated/catalog.ts';
import type { Index, MibObject, Oid } from '../model.ts';
import { arcsOf, isOid } from '../oid.ts';
import type { MibDefinition, MibModule } from '../smi/model.ts';
import { formatIndex, parseIndex, splitIndex } from './instance.ts';
import { type Listing, listingOf } from './packed.ts';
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

  /** Later listings cover earlier ones. */
  readonly #listings: Listing[] = DEFINITIONS.split('\n').map(listingOf);
  readonly #byName = new Map<string, Listing>();
  readonly #byOid = new Map<Oid, Listing>();
  /** Names to which the added modules give different OIDs. */
  readonly #disputed = new Set<string>();

  constructor(modules: readonly MibModule[] = []) {
    const added = new Map<string, Oid>();
    for (const definition of modules.flatMap((module) => module.definitions)) {
      const { name, module, oid } = definition;
      if ((added.get(name) ?? oid) !== oid) this.#disputed.add(name);
      added.set(name, oid);
      this.#listings.push({ name, module, oid, definition: () => definition });
    }
    for (const listing of this.#listings) {
      const covered = this.#byOid.get(listing.oid);
      // An edition whose types could not be found does not hide one that has them.
      const weaker = covered?.name === listing.name && covered.definition().object && !listing.definition().object;
      this.#byName.set(listing.name, weaker ? covered : listing);
      this.#byOid.set(listing.oid, weaker ? covered : listing);
    }
  }

  /** The definition of a bare `name` or `MODULE::name`, spelt exactly. */
  find(name: string): MibDefinition | undefined {
    const [first, second] = name.split('::') as [string, string?];
    if (second === undefined) return this.#byName.get(first)?.definition();
    return this.#listings.findLast((each) => each.name === second && each.module === first)?.definition();
  }

  /** Every definition that no other covers. */
  definitions(): MibDefinition[] {
    return Array.from(this.#byOid.values(), (listing) => listing.definition());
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
      const definition = this.#byOid.get(oid.slice(0, end))?.definition();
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
    return new Map(JSON.parse(DESCRIPTIONS) as [string, string | null][]).get(`${module}::${name}`) ?? undefined;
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
      const choices = this.#listings.filter((each) => each.name === definition.name).map(qualified);
      throw new InputError('ambiguous-object', `modules differ on its OID; write one of ${choices.join(', ')}`);
    }
    return definition;
  }

  /** Letter case and hyphens differ between editions: 1103 v01 has `stmp-inPkts` for `stmpInPkts`. */
  #findLoosely(text: string): MibDefinition {
    const [name, module] = text.split('::').reverse() as [string, string?];
    const listings = module === undefined ? [...this.#byName.values()] : this.#listingsOf(module);
    const alike = listings.filter((each) => loose(each.name) === loose(name));
    if (alike.length > 0 && alike.every(({ oid }) => oid === alike[0].oid)) return alike[alike.length - 1].definition();
    const guesses = suggest(name, new Set(listings.map((each) => each.name)));
    const advice = guesses.length > 0 ? `did you mean ${guesses.join(' or ')}?` : 'give its MIB or its numeric OID';
    throw new InputError('unknown-object', `unknown object; ${advice}`);
  }

  #listingsOf(module: string): Listing[] {
    const listings = this.#listings.filter((each) => loose(each.module) === loose(module));
    if (listings.length > 0) return listings;
    // Names pasted from other tools carry the published modules, for which the built-in ones stand in.
    if (PUBLISHED_MODULES.test(module)) return this.#listings.filter((each) => each.module.startsWith('NTCIP-KIT-'));
    const modules = new Set(this.#listings.map((each) => each.module));
    throw new InputError('unknown-object', `there is no module ${module} among ${[...modules].join(', ')}`);
  }

  #refer(definition: MibDefinition, index: Index): Reference {
    const { name, oid, object } = definition;
    const plain = this.#byName.get(name)?.oid === oid && !this.#disputed.has(name);
    const shown = (plain ? name : qualified(definition)) + formatIndex(object?.index ?? [], index);
    return { oid: [oid, ...index].join('.'), name: shown, definition, object, index };
  }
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

function qualified({ module, name }: Pick<Listing, 'module' | 'name'>): string {
  return `${module}::${name}`;
}

function loose(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}
