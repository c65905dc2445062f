import { SNMP_TAG } from '../../../../codec/ntcip/snmp/message.ts';
import type { MibObject, MibValue } from '../../../../mibs/model.ts';
import type { Client } from '../../../client/client.ts';
import { internalsOf } from '../../../client/internals.ts';
import { mayHarm, profilesOf, refuseHarm } from '../../../client/maker.ts';
import type { Measurement, Measurements } from '../../../dialogs/measurements.ts';
import { isUnanswered } from '../../../links/errors.ts';
import { SIGN_PROFILES, type SignMaker } from '../quirks.ts';

/** The sign's profiles. One whose module table cannot be read has none, unless the user named them. */
export async function makersOf(client: Client): Promise<SignMaker[]> {
  const { session, protocol } = internalsOf(client);
  try {
    const profiles = protocol === 'snmp' ? await profilesOf(session) : session.peer.maker.chosen;
    return SIGN_PROFILES.filter((each) => profiles?.includes(each));
  } catch (error) {
    if (isUnanswered(error)) return [];
    throw error;
  }
}

/** Refuses now what `client.set` would refuse later, so that a dialog is not left half done. */
export async function checkHarmless(client: Client, object: MibObject<number>, value: number): Promise<void> {
  const { session, protocol } = internalsOf(client);
  const write = { ...client.resolve(object), value, tag: SNMP_TAG.INTEGER };
  if (protocol === 'snmp' && mayHarm(session, write)) await refuseHarm(session, [write]);
}

/** What a Ledstar or Skyline sign says of itself in its maker's own objects. It is empty for any other sign. */
export async function readMakerStatus(client: Client): Promise<Measurements> {
  const objects = (await makersOf(client)).flatMap(({ status = [] }) => status);
  const values = await client.getOptional(objects.map(({ oid }) => oid));
  return Object.fromEntries(objects.map(({ name, unit }, i) => [name, { value: readingOf(values[i]), unit }]));
}

/** An octet string is a map of parts, in which part 1 is the low bit of the first octet. */
function readingOf(value: MibValue | undefined): Measurement['value'] {
  if (!(value instanceof Uint8Array)) return typeof value === 'number' ? value : null;
  const bits = [0, 1, 2, 3, 4, 5, 6, 7];
  const parts = [...value].flatMap((octet, i) => bits.flatMap((bit) => (octet & (1 << bit) ? 8 * i + bit + 1 : [])));
  return parts.join(', ') || 'none';
}
