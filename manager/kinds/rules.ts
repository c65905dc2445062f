import type { Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { nullBinding } from '../client/snmp.ts';
import { sweep, type SweepOptions } from '../dialogs/sweep.ts';
import type { KindName } from './kinds.ts';
import type { BackupRules, CheckRules, KindRules, Latch, StandardBlocks } from './rule-model.ts';
import { signRules } from './sign/rules.ts';
import { signalRules } from './signal/rules.ts';
import { weatherRules } from './weather/rules.ts';

// Apart from kinds.ts, so that a poll does not load these.

/** A kind that has a standard of its own. A device with none of these is `other`. */
export type StandardKind = Exclude<KindName, 'other'>;

export const RULES: Readonly<Record<StandardKind, KindRules>> = {
  signal: signalRules,
  sign: signRules,
  weather: weatherRules,
};

export const STANDARD_KINDS = Object.keys(RULES) as readonly StandardKind[];
export const BACKUP_RULES: readonly BackupRules[] = Object.values(RULES).flatMap(({ backup }) => backup ?? []);
export const STANDARD_BLOCKS: readonly StandardBlocks[] = Object.values(RULES).flatMap(({ blocks }) => blocks ?? []);
export const CHECK_RULES: readonly CheckRules[] = Object.values(RULES).map(({ check }) => check);
export const LATCHES: readonly Latch[] = Object.values(RULES).flatMap(({ latches }) => latches ?? []);

export function clearsOnReading(oid: Oid): boolean {
  return LATCHES.some((latch) => isUnder(oid, latch.oid));
}

/** The standards under whose nodes the device has objects. One controller may be of several kinds. */
export async function findKinds(client: Client, onFault?: SweepOptions['onFault']): Promise<StandardKind[]> {
  const found = await sweep(client, foreignNodes([]), { rows: 1, onFault });
  const kinds: StandardKind[] = [];
  for (const kind of STANDARD_KINDS) {
    const { node, shared } = RULES[kind];
    let first = found.find(({ oid }) => isUnder(oid, node))?.oid;
    if (first && shared && isUnder(first, shared)) first = await firstBeyond(client, shared);
    if (first && isUnder(first, node)) kinds.push(kind);
  }
  return kinds;
}

async function firstBeyond(client: Client, node: Oid): Promise<Oid | undefined> {
  const { reply } = await client.raw.snmp({ type: 'get-next', varbinds: [nullBinding({ oid: `${node}.127` })] });
  const oid = reply.errorStatus === 0 ? reply.varbinds.at(0)?.oid : undefined;
  return oid && !isUnder(oid, node) ? oid : undefined;
}

/** The nodes of all kinds but these. */
export function foreignNodes(kinds: readonly string[]): Oid[] {
  return STANDARD_KINDS.filter((kind) => !kinds.includes(kind)).map((kind) => RULES[kind].node);
}

export function kindName(kinds: readonly string[]): string {
  return kinds.join('+') || 'other';
}
