import { InputError } from '../../codec/errors.ts';
import { DYNAMIC_OBJECTS } from '../../codec/ntcip/protocol.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { dynObjVariable } from '../../mibs/generated/ntcip1103.ts';
import type { Oid } from '../../mibs/model.ts';
import { isOid, NULL_OID } from '../../mibs/oid.ts';
import { isDynamicObject, MAX_MEMBERS } from './devices.ts';

type Table = Map<number, Map<number, Oid>>;

/** A name, whose index may be text in quotes. */
const MEMBER = /(?:[^\s,;"]|(?<=\.)"[^"]*")+/g;

/**
 * Reads definitions of dynamic objects: lines like `3: globalTime phaseStatusGroupGreens.1`, or the output of a walk
 * over `dynObjVariable` by `ntcip walk` (as text or JSON) or `snmpwalk`.
 */
export function parseDefinitions(text: string, catalog = Catalog.builtIn): Record<number, Oid[]> {
  const table: Table = new Map();
  for (const [i, line] of text.split(/\r\n|[\r\n]/).entries()) {
    try {
      readLine(line.trim(), table, catalog);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      throw new InputError(error.code, error.reason, { ...error.place, line: i + 1 });
    }
  }
  const definitions = [...table].map(([number, members]) => [number, listOf(number, members)] as const);
  const defined = definitions.filter(([, members]) => members.length > 0);
  if (defined.length === 0) throw fault('no dynamic object is defined here');
  return Object.fromEntries(defined);
}

function readLine(line: string, table: Table, catalog: Catalog): void {
  if (/^(#|[\s,;]*$)/.test(line)) return;
  const listed = /^"?(\d+)"?(?:\s*[:=,;]|\s)(.*)$/s.exec(line);
  if (listed) {
    if (table.has(Number(listed[1]))) throw fault(`dynamic object ${listed[1]} is defined twice`);
    const members = listed[2].replace(/\s#.*/s, '').match(MEMBER) ?? [];
    return members.forEach((member, i) => put(table, [Number(listed[1]), i + 1], catalog.instance(member).oid));
  }
  const [name, value] = line.startsWith('{') ? fromJson(line) : line.split(/=(.*)/s);
  if (value === undefined)
    throw fault('expected a number and its members, like 3: globalTime phaseStatusGroupGreens.1');
  const { definition, index } = catalog.resolve(name);
  if (definition?.oid !== dynObjVariable.oid) return;
  const member = value.trim().replace(/^OID:\s*\.?/, '');
  put(
    table,
    index,
    isOid(member) ? member : /(zeroDotZero|ccitt\.0)$/.test(member) ? NULL_OID : catalog.instance(member).oid,
  );
}

function fromJson(line: string): [string, string] {
  try {
    const { oid, value } = JSON.parse(line) as { oid?: unknown; value?: unknown };
    if (typeof oid === 'string') return [oid, typeof value === 'string' ? value : ''];
  } catch {
    // It gets the same message as JSON of another shape.
  }
  throw fault('expected a line of ntcip walk --json');
}

function put(table: Table, [number, position]: readonly number[], member: Oid): void {
  if (!isDynamicObject(number)) throw fault(`dynamic objects are numbered from 1 to ${DYNAMIC_OBJECTS}`);
  if (!(position >= 1 && position <= MAX_MEMBERS)) throw fault(`members are numbered from 1 to ${MAX_MEMBERS}`);
  table.set(number, (table.get(number) ?? new Map<number, Oid>()).set(position, member));
}

function listOf(number: number, members: ReadonlyMap<number, Oid>): Oid[] {
  const named = [...members].filter(([, oid]) => oid !== NULL_OID).sort(([a], [b]) => a - b);
  const gap = named.findIndex(([position], i) => position !== i + 1);
  if (gap >= 0) throw fault(`dynamic object ${number} lacks member ${gap + 1}`);
  return named.map(([, oid]) => oid);
}

function fault(reason: string): InputError {
  return new InputError('bad-definition', reason);
}
