import { printable } from '../../codec/text/printable.ts';
import { type DecodedField, type DecodedMessage, formatEndpoint } from './model.ts';

const OCTETS_PER_ROW = 12;
/** Two digits and a space for each. */
const ROW_WIDTH = 3 * OCTETS_PER_ROW;

/** A heading, then a row for each field or, if `brief`, for each value. The lines are safe to print. */
export function describeMessage(message: DecodedMessage, { brief = false } = {}): string[] {
  const body = brief ? valueLines(message).map((line) => `    ${line}`) : message.fields.flatMap(rowsOf);
  return [headingOf(message), ...body, ...remarksOn(message).map((line) => `    ${line}`)].map(printable);
}

export function valueLines({ fields }: DecodedMessage): string[] {
  return fields.filter(({ oid }) => oid !== undefined).map(describeField);
}

export function remarksOn({ damage, notes }: DecodedMessage): string[] {
  return [...(damage === undefined ? [] : [`damaged: ${damage}`]), ...notes.map((note) => `note: ${note}`)];
}

/** A message as `ntcip decode --json` prints it. */
export function messageRecord(message: DecodedMessage): Record<string, unknown> {
  const { time, source, destination } = message;
  return {
    ...message,
    time: time === undefined ? undefined : new Date(time).toISOString(),
    source: source && formatEndpoint(source),
    destination: destination && formatEndpoint(destination),
  };
}

function headingOf(message: DecodedMessage): string {
  const { number, packet, line, offset, time, source, destination, drop, group, replyTo, roundTripMs } = message;
  const labelled = Object.entries({ packet, line, offset }).filter(([, value]) => value !== undefined);
  const parts = [
    `#${number}`,
    ...labelled.map((pair) => pair.join(' ')),
    time !== undefined && new Date(time).toISOString(),
    source && destination && `${formatEndpoint(source)} > ${formatEndpoint(destination)}`,
    drop !== undefined && `drop ${drop}`,
    group !== undefined && `group ${group}`,
    message.damage === undefined ? message.summary : `DAMAGED ${message.summary}`,
    replyTo !== undefined &&
      `(answers #${replyTo}${roundTripMs === undefined ? '' : ` in ${roundTripMs.toFixed(1)} ms`})`,
  ];
  return parts.filter(Boolean).join('  ');
}

function rowsOf(field: DecodedField): string[] {
  return Array.from({ length: Math.max(1, Math.ceil(field.hex.length / ROW_WIDTH)) }, (_, row) => {
    const offset = String(field.offset + row * OCTETS_PER_ROW).padStart(6);
    const hex = field.hex.slice(row * ROW_WIDTH, (row + 1) * ROW_WIDTH).padEnd(ROW_WIDTH);
    return `${offset}  ${hex} ${row === 0 ? describeField(field) : ''}`.trimEnd();
  });
}

function describeField({ name, text }: DecodedField): string {
  return text === undefined ? name : `${name} = ${text}`;
}
