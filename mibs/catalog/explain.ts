import { InputError } from '../../codec/errors.ts';
import { toHex } from '../../codec/text/hex.ts';
import { fromOctets } from '../../codec/text/octets.ts';
import type { MibObject, Syntax } from '../model.ts';
import { compareOids, isUnder } from '../oid.ts';
import type { MibDefinition } from '../smi/model.ts';
import { describeRanges, labelOf } from '../syntax.ts';
import type { Catalog } from './catalog.ts';

/** What the MIBs say of a name or an OID, as lines for people. */
export async function explain(catalog: Catalog, text: string): Promise<string[]> {
  const { definition, oid, name, index } = catalog.resolve(text);
  if (!definition || name === oid) {
    const above = definition ? `; it lies under ${definition.name}` : '';
    throw new InputError('unknown-object', `no MIB that is loaded defines this OID${above}`, { object: oid });
  }
  const facts = {
    OID: definition.oid,
    Instance: index.length > 0 ? `${name} = ${oid}` : undefined,
    Kind: definition.kind,
    Index: (definition.index ?? definition.object?.index)?.map((part) => part.name).join(', '),
    ...(definition.object ? factsOf(definition.object) : { Holds: childrenOf(catalog, definition).join(', ') }),
  };
  const rows = Object.entries(facts).flatMap(([label, fact]) => (fact ? [`  ${label.padEnd(9)}${fact}`] : []));
  const prose = proseOf((await catalog.describe(definition)) ?? '');
  return [`${definition.module}::${definition.name}`, ...rows, ...(prose.length > 0 ? ['', ...prose] : [])];
}

function factsOf(object: MibObject): Record<string, string | undefined> {
  const { syntax, access, status, role, units, notation = {} } = object;
  const { bits, words, members, list } = notation;
  return {
    Syntax: describeSyntax(syntax),
    Values: describeNames(syntax.labels ?? words),
    Bits: members ? `one for each ${members.noun}${members.grouped ? ', eight a row' : ''}` : describeNames(bits),
    Octets: list && `the number of one ${list} each`,
    Units: units,
    Default: describeDefault(object),
    Access: role ? `${access} (${role})` : access,
    Status: status,
  };
}

function describeNames(names: Readonly<Record<string, number>> = {}): string {
  return Object.entries(names)
    .map(([name, number]) => `${name}(${number})`)
    .join(', ');
}

function describeSyntax({ base, convention, ranges, sizes }: Syntax): string {
  const limits = ranges ? ` (${describeRanges(ranges)})` : sizes ? ` (SIZE (${describeRanges(sizes)}))` : '';
  return convention ? `${convention}: ${base}${limits}` : base + limits;
}

function describeDefault({ syntax, defval }: MibObject): string | undefined {
  if (!(defval instanceof Uint8Array)) {
    const label = typeof defval === 'number' && labelOf(syntax, defval);
    return label ? `${label}(${defval})` : defval?.toString();
  }
  if (syntax.base === 'IpAddress') return defval.join('.');
  return /^[ -~]*$/.test(fromOctets(defval)) ? `"${fromOctets(defval)}"` : `0x${toHex(defval, ' ')}`;
}

/** The nearest names below a node, or the columns of a table. */
function childrenOf(catalog: Catalog, { oid }: MibDefinition): string[] {
  const below = catalog
    .definitions()
    .filter((each) => each.oid !== oid && isUnder(each.oid, oid) && each.kind !== 'row');
  const children: MibDefinition[] = [];
  for (const each of below.sort((a, b) => compareOids(a.oid, b.oid))) {
    const previous = children.at(-1);
    if (!previous || !isUnder(each.oid, previous.oid)) children.push(each);
  }
  return children.map(({ name }) => name);
}

/** Without the file's indentation, and without the lines that are shown as facts. */
function proseOf(description: string): string[] {
  const prose = description.replace(/<(Bits|Values)> \d[^<]*|<(Members|List|Epoch|Usual)>.*/g, '');
  const lines = prose.split('\n').map((line) => line.replaceAll('\t', ' ').trim());
  return lines.filter((line) => line && !/^<(Unit|Role)>/.test(line)).map((line) => `  ${line}`);
}
