import { SNMP_TAG, tagName, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { arcsOf, compareArcs } from '../../mibs/oid.ts';
import type { Client } from '../client/client.ts';
import { internalsOf } from '../client/internals.ts';
import { Walk } from '../client/walk.ts';
import { clearsOnReading } from '../kinds/rules.ts';
import { planAvoidance } from './clearing.ts';
import { withoutSecrets } from './secrets.ts';
import { fitsSnmprec } from './snmprec.ts';

export interface RecordOptions {
  readonly secrets?: boolean;
  /** Reads the objects that clear on being read, too. */
  readonly readClearing?: boolean;
  /** Passwords in use, which are kept out of the recording like the community name. */
  readonly passwords?: readonly string[];
  readonly onProgress?: (count: number) => void;
}

export interface Recording {
  /** As the device sent them, in the order of their OIDs. */
  readonly bindings: readonly Varbind[];
  /** The names of what was left out as secret. */
  readonly withheld: readonly string[];
  /** The names of what was not read, since that would clear it. */
  readonly unread: readonly string[];
  /** A sentence for each thing that the device has and the recording lacks against our will. */
  readonly passedOver: readonly string[];
  readonly notes: readonly string[];
  /** What ended the recording before the end of the device, if anything did. */
  readonly cutShort?: { readonly cause: unknown };
}

const EXCEPTIONS: readonly number[] = [SNMP_TAG.noSuchObject, SNMP_TAG.noSuchInstance];

/** Reads a whole device. It throws only if nothing at all was read. */
export async function recordDevice(client: Client, options: RecordOptions = {}): Promise<Recording> {
  const { session, names } = internalsOf(client);
  const avoidance = options.readClearing ? undefined : await planAvoidance(client);
  const passedOver = avoidance?.failed.map(({ name, error }) => `passed over ${name}: ${error.reason}`) ?? [];
  const notes = new Set<string>();
  const walk = new Walk(
    session,
    names,
    { onPassedOver: ({ reason }) => passedOver.push(reason), onNote: (text) => notes.add(text) },
    avoidance?.detour,
  );
  const read: Varbind[] = [];
  let cutShort: Recording['cutShort'];
  try {
    for await (const binding of walk.bindings()) {
      const { oid, tag } = binding;
      if (avoidance && clearsOnReading(oid)) {
        notes.add(
          `${names.describe(oid).name} was read, which may have cleared it: the device lacks the objects before it`,
        );
      }
      if (!fitsSnmprec(binding))
        passedOver.push(`passed over ${names.describe(oid).name}: the format has no ${tagName(tag)}`);
      else if (binding.unreadable) passedOver.push(`passed over ${names.describe(oid).name}: ${binding.unreadable}`);
      else if (!EXCEPTIONS.includes(tag)) read.push(binding);
      options.onProgress?.(read.length);
    }
  } catch (cause) {
    if (read.length === 0) throw cause;
    cutShort = { cause };
  }
  const sorted = read
    .map((binding) => ({ binding, arcs: arcsOf(binding.oid) }))
    .sort((a, b) => compareArcs(a.arcs, b.arcs))
    .map(({ binding }) => binding);
  const known = [session.peer.community, ...(options.passwords ?? []).map((text) => toOctets(text))];
  const { kept, withheld } = options.secrets ? { kept: sorted, withheld: [] } : withoutSecrets(sorted, names, known);
  return { bindings: kept, withheld, unread: avoidance?.unread ?? [], passedOver, notes: [...notes], cutShort };
}
