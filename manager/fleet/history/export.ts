import { csvRow } from '../../../codec/text/csv.ts';
import { randomUUID } from 'node:crypto';
import { isRecord } from '../commands.ts';
import type { IpdrElement, IpdrType } from '../../../codec/ipdr/model.ts';
import type { HistoryRecord } from './schema.ts';

/** One value of a record. All formats of `ntcip history` hold these. */
export interface HistoryRow {
  readonly time: number;
  readonly device: string;
  readonly kind: HistoryRecord['kind'] | 'reading';
  readonly name: string;
  readonly value: number | string | boolean | null;
  readonly unit?: string;
  readonly detail?: unknown;
}

export type UnitOf = (object: string) => string | undefined;

export const COLUMNS = ['time', 'device', 'kind', 'name', 'value', 'unit', 'detail'] as const;

export function rowsOf(record: HistoryRecord, unitOf: UnitOf): HistoryRow[] {
  const { time, device } = record;
  switch (record.kind) {
    case 'change': {
      const { values, readings } = record.data;
      return [
        ...Object.entries(values).map(([name, value]): HistoryRow => ({
          time,
          device,
          kind: 'change',
          name,
          value,
          unit: unitOf(name),
        })),
        ...Object.entries(readings).map(([name, reading]): HistoryRow => ({
          time,
          device,
          kind: 'reading',
          name,
          ...reading,
        })),
      ];
    }
    case 'state':
      return [{ time, device, kind: 'state', name: 'state', value: record.data.state, detail: record.data.reason }];
    case 'trap': {
      const { name, source, ...detail } = record.data;
      return [{ time, device, kind: 'trap', name: String(name), value: String(source), detail }];
    }
    case 'alarm': {
      const { alarm, event, text, acknowledged } = record.data;
      const detail = event === 'acknowledged' ? { text, by: acknowledged?.by, note: acknowledged?.note } : text;
      return [{ time, device, kind: 'alarm', name: alarm, value: event, detail }];
    }
    case 'audit': {
      const { outcome, ...detail } = record.data;
      const name = Object.keys(detail.command ?? {})[0] ?? 'command';
      return [{ time, device, kind: 'audit', name, value: outcome, detail }];
    }
  }
}

export function detailText({ detail = '' }: HistoryRow): string {
  return isRecord(detail) ? JSON.stringify(detail) : String(detail);
}

/** RFC 4180 */
export function csvLine(row: HistoryRow): string {
  const { time, device, kind, name, value, unit = '' } = row;
  return csvRow([new Date(time).toISOString(), device, kind, name, value ?? '', unit, detailText(row)]);
}

/** IPDR has no nulls and one type for each field, so there is a record type for each type of value. */
const RECORD_TYPES: readonly (readonly [typeName: string, value?: IpdrType])[] = [
  ['NoValue'],
  ['Integer', 'long'],
  ['Real', 'double'],
  ['Text', 'string'],
  ['Flag', 'boolean'],
];

export async function* ipdrElements(rows: AsyncIterable<HistoryRow>, now: () => number): AsyncGenerator<IpdrElement> {
  yield {
    kind: 'HEADER',
    startTime: now(),
    docId: randomUUID(),
    ipdrRecorderInfo: 'ntcip-kit',
    defaultNameSpaceURI: 'urn:ntcip-kit:history:1',
  };
  for (const [descriptorId, [typeName, valueType]] of RECORD_TYPES.entries()) {
    const attributes = COLUMNS.flatMap((name) => {
      const type = name === 'time' ? 'ipdr:dateTimeMsec' : name === 'value' ? valueType : 'string';
      return type ? [{ name, type }] : [];
    });
    yield { kind: 'RECORDDESC', descriptorId, typeName, attributes };
  }
  for await (const row of rows) {
    const { time, device, kind, name, value, unit = '' } = row;
    const data = { time, device, kind, name, unit, detail: detailText(row) };
    const descriptorId = RECORD_TYPES.findIndex(([, type]) => type === typeOf(value));
    yield { kind: 'IPDRREC', descriptorId, data: value === null ? data : { ...data, value } };
  }
  yield { kind: 'DOCEND', endTime: now() };
}

function typeOf(value: HistoryRow['value']): IpdrType | undefined {
  if (typeof value === 'number') return Number.isInteger(value) ? 'long' : 'double';
  return value === null ? undefined : typeof value === 'string' ? 'string' : 'boolean';
}
