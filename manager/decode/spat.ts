import type { DumpedField } from '../../codec/asn1/coding-state.ts';
import type { Bits } from '../../codec/asn1/values.ts';
import { dumpJ2735Spat, isJ2735Spat, type Spat } from '../../codec/spat/j2735.ts';
import { MARKS_IN_HOUR, statusNames } from '../../codec/spat/terms.ts';
import { decodeTscbm, isTscbm, NO_BOUND, type TimeToChange } from '../../codec/spat/tscbm.ts';
import { TSCBM_AT, TSCBM_BLOCK_SIZE, TSCBM_MASKS } from '../../codec/spat/tscbm.ts';
import type { Dissection } from './dissection.ts';
import { plural } from './model.ts';

const MARKS = ['startTime', 'minEndTime', 'maxEndTime', 'likelyTime', 'nextTime'];

/** Whether the octets begin with either form, though perhaps not with all of it. */
export function beginsSpat(octets: Uint8Array): boolean {
  return isJ2735Spat(octets) || beginsPush(octets);
}

/** Whether the octets are one message of either form, and nothing else. */
export function isWholeSpat(octets: Uint8Array): boolean {
  return isTscbm(octets) || (isJ2735Spat(octets) && measureSpat(octets) === octets.length);
}

/**
 * The length of the message that `pending` begins with, or undefined while more is due. `chunked` says that `pending`
 * may stop anywhere, so that 241 octets need not be the short form.
 */
export function measureSpat(pending: Uint8Array, chunked = false): number | undefined {
  let length: number;
  if (isJ2735Spat(pending)) {
    // X.691 11.9.3.6 and 11.9.3.7
    length = pending[2] < 0x80 ? 3 + pending[2] : 4 + (((pending[2] & 0x3f) << 8) | pending[3]);
  } else {
    const rest = pending.subarray(TSCBM_AT.pedestrianCalls);
    const short =
      (rest.length === 0 && !chunked) || (rest[0] === pending[0] && rest[1] === pending[1] && rest[2] === 1);
    length = short ? TSCBM_AT.pedestrianCalls : TSCBM_AT.end;
  }
  return length <= pending.length ? length : undefined;
}

export function dissectSpat(out: Dissection, bytes: Uint8Array): void {
  out.protocol = 'spat';
  (isJ2735Spat(bytes) ? dissectJ2735 : dissectPush)(out, bytes);
}

/** The numbers of the blocks tell it from a true STMP response for dynamic object 13. */
function beginsPush(octets: Uint8Array): boolean {
  if (isTscbm(octets)) return true;
  const numbered = (block: number): boolean =>
    (octets[TSCBM_AT.blocks + TSCBM_BLOCK_SIZE * (block - 1)] ?? block) === block;
  return (
    octets.length > TSCBM_AT.blocks + TSCBM_BLOCK_SIZE &&
    octets[0] === 0xcd &&
    octets[1] === 16 &&
    [1, 2, 3, 4].every(numbered)
  );
}

function dissectPush(out: Dissection, bytes: Uint8Array): void {
  Object.assign(out, { type: 'tscbm', summary: 'SPaT push' });
  const push = out.attempt(() => decodeTscbm(bytes));
  if (!push) return;
  const add = (size: number, name: string, text: string | number): void => out.field(out.at + size, name, text);
  out.summary += `, sequence ${push.sequence}, green ${listOf(push.greens)}, yellow ${listOf(push.yellows)}`;
  add(1, 'header', 'as an STMP response for dynamic object 13');
  add(1, 'blocks', push.blocks.length);
  for (const { number, ...times } of push.blocks) {
    if (Object.values(times).every(({ least, most }) => least + most === 0))
      add(TSCBM_BLOCK_SIZE, 'block', `${number}, with no times`);
    else {
      add(1, 'block', number);
      for (const [kind, each] of Object.entries(times)) add(4, `${kind} ${number}`, spanOf(each));
    }
  }
  for (const name of TSCBM_MASKS) add(2, name, listOf(push[name]));
  add(1, 'status', push.status);
  add(1, 'timebaseAscActionStatus', push.action);
  add(1, 'version', `${push.version}, with discontinuity flags ${push.discontinuity}`);
  add(1, 'sequence', push.sequence);
  add(3, 'second of the day', `${push.secondOfDay} (${new Date(push.secondOfDay * 1000).toISOString().slice(11, 19)})`);
  add(2, 'millisecond', push.millisecond);
  for (const [kind, mask] of Object.entries(push.pedestrianCalls ?? {}))
    add(2, `${kind} pedestrian calls`, listOf(mask));
}

function listOf(mask: number): string {
  return (
    Array.from({ length: 16 }, (_, i) => i + 1)
      .filter((n) => (mask >> (n - 1)) & 1)
      .join(',') || 'none'
  );
}

function spanOf({ least, most }: TimeToChange): string {
  if (least + most === 0) return 'no times';
  const from = (least / 10).toFixed(1);
  return most === NO_BOUND ? `changes in ${from} s or more` : `changes in ${from} to ${(most / 10).toFixed(1)} s`;
}

/** UPER packs fields across octets, so each is shown with the octets up to the one that it ends in. */
function dissectJ2735(out: Dissection, bytes: Uint8Array): void {
  Object.assign(out, { type: 'j2735', summary: 'J2735 SPaT' });
  const { root, error, violations = [] } = dumpJ2735Spat(bytes);
  const visit = (field: DumpedField, parent: string): void => {
    const name = field.name.startsWith('[') ? parent + field.name : field.name;
    if (field.fields.length > 0) return field.fields.forEach((each) => visit(each, name));
    if (field.end === undefined) return;
    out.field(
      Math.max(out.at, Math.ceil(field.end / 8)),
      parent === 'id' ? `intersection ${name}` : name,
      textOf(field),
    );
  };
  if (root) visit(root, '');
  for (const { path, reason } of violations) out.notes.push(`${path}: ${reason}`);
  if (error) {
    return void out.attempt(() => {
      throw error;
    });
  }
  const { intersections } = (root?.value as { value: Spat }).value;
  for (const { id, states } of intersections)
    out.summary += `, intersection ${id.id} with ${plural(states.length, 'signal group')}`;
}

function textOf({ name, value }: DumpedField): string | undefined {
  if (name === 'status') return statusNames((value as Bits).bytes).join(', ') || 'none';
  if (typeof value === 'object') return undefined;
  if (typeof value !== 'number' || !MARKS.includes(name)) return String(value);
  if (value >= MARKS_IN_HOUR) return `${value} (no time)`;
  return `${value} (${new Date(value * 100).toISOString().slice(14, 21)} past the hour)`;
}
