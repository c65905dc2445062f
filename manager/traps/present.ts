import { toHex } from '../../codec/text/hex.ts';
import { misfitOf } from '../../mibs/syntax.ts';
import type { Instance } from '../client/objects.ts';
import { describeValue, type Presentable, type ReadingRecord, recordOf } from '../client/present.ts';
import { isForeign, type ReportedEvent, type Trap } from './trap.ts';

/** An event from a trap or from the log. */
type Event = ReportedEvent & { readonly tag?: number };

/** What an event recorded, with the fields of `ntcip get --json`. */
export function valueRecord(event: Event): Partial<ReadingRecord> {
  const { name, oid } = event.recorded ?? {};
  const reading = readingOf(event);
  return { ...(reading && recordOf(reading)), name, oid };
}

/** Such as `event 2: sysName.0 = "Main St"`. */
export function describeEvent(event: Event): string {
  const reading = readingOf(event);
  if (!reading) return `event ${event.id}`;
  return `event ${event.id}: ${event.recorded?.name ?? 'value'} = ${describeValue(reading)}`;
}

/** A trap as `ntcip listen --json` prints it. */
export function trapRecord({ received, bindings, report, ...head }: Trap): Record<string, unknown> {
  return {
    time: received.toISOString(),
    ...head,
    bindings: bindings.map(({ value, ...rest }) =>
      value === undefined
        ? { name: rest.name, oid: rest.oid, value: null, unreadable: rest.unreadable }
        : recordOf({ ...rest, value }),
    ),
    sequence: report?.sequence,
    channel: report?.channel,
    events: report?.events.map((event) => ({ id: event.id, time: event.time.toISOString(), ...valueRecord(event) })),
    unread: report?.unread && toHex(report.unread),
    warning: report?.misfit,
  };
}

/** A heading, and a line for each binding and event. */
export function describeTrap({ received, source, protocol, inform, name, bindings, report, repeat }: Trap): string[] {
  const numbers = report && !isForeign(report) ? [`channel ${report.channel}`, `number ${report.sequence}`] : [];
  const notes = [protocol, ...(inform ? ['inform'] : []), ...numbers, ...(repeat ? ['repeat'] : [])];
  return [
    `${received.toISOString()} ${source} ${name} (${notes.join(', ')})`,
    ...bindings.map(
      ({ value, ...rest }) =>
        `  ${rest.name} = ${value === undefined ? (rest.unreadable ?? 'NULL') : describeValue({ ...rest, value })}`,
    ),
    ...(report?.events ?? []).map((event) => `  ${event.time.toISOString()} ${describeEvent(event)}`),
    ...(report?.misfit ? [`  warning: ${report.misfit}`] : []),
    ...(report?.unread ? [`  not decoded: 0x${toHex(report.unread, ' ')}`] : []),
  ];
}

/** An event may record something else by now, so a label or unit is given only to a value of the right type. */
function readingOf({ recorded, value, tag }: Event): Presentable | undefined {
  if (value === undefined) return undefined;
  const instance: Instance = recorded ?? { name: '', oid: '' };
  const fits = instance.object && misfitOf(instance.object.syntax, value)?.status !== 'wrongType';
  return { ...instance, object: fits ? instance.object : undefined, value, tag };
}
