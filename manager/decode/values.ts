import { Reader } from '../../codec/asn1/reader.ts';
import { InputError } from '../../codec/errors.ts';
import { toHex } from '../../codec/text/hex.ts';
import { valueCoderOf } from '../../mibs/encoding/oer.ts';
import { decodeTrapData } from '../../mibs/encoding/trap-data.ts';
import { security, trapData } from '../../mibs/generated/ntcip1103.ts';
import { chap } from '../../mibs/generated/ntcip8004.ts';
import type { MibValue, Oid } from '../../mibs/model.ts';
import { isUnder, NULL_OID } from '../../mibs/oid.ts';
import { misfitOf } from '../../mibs/syntax.ts';
import { describeValue, recordOf } from '../client/present.ts';
import { describeEvent } from '../traps/present.ts';
import { type Context, deviceOf } from './context.ts';
import type { Binding } from './devices.ts';
import { plural } from './model.ts';

/** Adds the value of an object, which ends at `end`. Only SNMP has a tag. */
export function addValue(context: Context, end: number, oid: Oid, value: MibValue, tag?: number): void {
  const { out, catalog } = context;
  const { name, object } = catalog.identify(oid);
  const secret = value instanceof Uint8Array && holdsSecret(oid);
  if (secret) out.hideSecret(end, value);
  const misfit = object && misfitOf(object.syntax, value);
  if (misfit) out.notes.push(`${name} does not fit the MIB: ${misfit.reason}`);
  const reading = { name, oid, object: misfit?.status === 'wrongType' ? undefined : object, value, tag };
  const { value: plain, label, units } = recordOf(reading);
  const text = typeof value === 'string' ? catalog.identify(value).name : describeValue(reading);
  out.add(end, { name, text, oid, value: plain, label, units });
  if (value instanceof Uint8Array && isUnder(oid, trapData.oid) && out.damage === undefined) noteEvents(context, value);
}

/** Adds values in OER, from the end of the last field to the end of the message, and returns those that it could read. */
export function addOerValues(context: Context, message: Uint8Array, oids: readonly Oid[], complete = true): Binding[] {
  const { out } = context;
  const bindings: Binding[] = [];
  for (const oid of oids) {
    const value = addOerValue(context, message, oid);
    if (value === undefined) break;
    bindings.push({ oid, value });
  }
  const rest = message.length - out.at;
  if (rest > 0 && bindings.length === oids.length) {
    const cause = complete ? 'the definition or the MIB may be wrong' : 'later members are not known';
    out.notes.push(`${plural(rest, 'octet')} left after ${plural(oids.length, 'value')}; ${cause}`);
  }
  if (oids.slice(bindings.length).some(holdsSecret)) out.hide(out.at, message.length);
  out.unread(message.length, 'data');
  return bindings;
}

function addOerValue(context: Context, message: Uint8Array, oid: Oid): MibValue | undefined {
  const { out, catalog } = context;
  const { name, object } = catalog.identify(oid);
  if (!object) {
    out.notes.push(`no MIB gives the syntax of ${name}, so the data cannot be read from there on`);
    return undefined;
  }
  const reader = new Reader(message, out.at);
  try {
    const value = valueCoderOf(object.syntax).read(reader);
    addValue(context, reader.position, oid, value);
    return value;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    out.notes.push(`the data does not fit ${name}: ${error.reason}`);
    return undefined;
  }
}

function holdsSecret(oid: Oid): boolean {
  return isUnder(oid, security) || isUnder(oid, chap);
}

function noteEvents(context: Context, octets: Uint8Array): void {
  const { out, catalog } = context;
  const { events } = deviceOf(context, false);
  const recorded = (id: number): ReturnType<typeof catalog.identify> | undefined => {
    const oid = events.get(id);
    return oid === undefined ? undefined : catalog.identify(oid);
  };
  const report = decodeTrapData(octets, (id) => (events.get(id) === NULL_OID ? null : recorded(id)?.object?.syntax));
  if (!report) return;
  if (report.misfit) out.notes.push(report.misfit);
  if (report.misfit && report.events.length === 0) return;
  out.notes.push(`trap ${report.sequence} on channel ${report.channel}`);
  for (const event of report.events) {
    out.notes.push(`${event.time.toISOString()} ${describeEvent({ ...event, recorded: recorded(event.id) })}`);
  }
  if (report.unread && !report.misfit)
    out.notes.push(`what the event records is not known: 0x${toHex(report.unread, ' ')}`);
}
