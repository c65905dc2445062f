import { InputError } from '../errors.ts';
import { fromOctets, toOctets } from '../text/octets.ts';
import { FAMILIES, type Family, isExtended, readCompact, readExtended, writeCompact, writeExtended } from './binary.ts';
import { faultOf, formatMoment, MICROSECONDS_A_DAY, type Moment, parseMoment } from './moment.ts';

export type BdeType = 'Date' | 'DateTz' | 'Time' | 'TimeTz' | 'Datetime' | 'DatetimeTz';
/** A type or its twin with a time zone, whichever the value turns out to be. */
export type BdeVariant = 'DateOrDateTz' | 'TimeOrTimeTz' | 'DatetimeOrDatetimeTz';
export type BdeForm = 'iso8601' | 'compact-binary' | 'extended-binary';

/** The options of BDE's own encoder, which choose the form. */
export interface BdeOptions {
  /** False by default, which gives ISO 8601. */
  readonly encodeDateAndTimeTypesAsBinary?: boolean;
  /** The oldest BDE release that must read the result. The extended form needs 35500 or more; 0 by default. */
  readonly bdeVersionConformance?: number;
  /** Digits of a second, 0 to 6; 3 by default. With 6, binary is extended where the release allows. */
  readonly datetimeFractionalSecondPrecision?: number;
}

export interface BdeValue {
  readonly type: BdeType;
  readonly form: BdeForm;
  /** ISO 8601, with six digits of a second where there is a time. */
  readonly value: string;
}

/** The first release of BDE that reads the extended form. */
export const EXTENDED_SINCE = 35500;
const LONGEST_TEXT = 35;

interface Shape {
  readonly base: keyof typeof FAMILIES;
  readonly family: Family;
  /** Left open by a variant. */
  readonly zoned?: boolean;
}

/** Gives the BER contents octets, with no tag or length, of a value written in ISO 8601. */
export function encodeBde(type: BdeType | BdeVariant, value: string, options: BdeOptions = {}): Uint8Array {
  const { bdeVersionConformance: release = 0, datetimeFractionalSecondPrecision: precision = 3 } = options;
  if (!Number.isInteger(precision) || precision < 0 || precision > 6) {
    throw new InputError('bad-option', `the precision is 0 to 6 digits, not ${precision}`);
  }
  const shape = shapeOf(type);
  const refuse = (reason: string): InputError => new InputError('bad-value', reason, { path: type });
  const written = parseMoment(String(value), refuse);
  if (shape.zoned && written.offset === undefined) throw refuse('the value needs an offset such as +00:00 or Z');
  const moment = fit(shape, written, refuse);
  if (!options.encodeDateAndTimeTypesAsBinary) return toOctets(formatMoment(moment, precision));
  const wantsExtended = shape.family.hasTime && (precision === 6 || moment.time === MICROSECONDS_A_DAY);
  return wantsExtended && release >= EXTENDED_SINCE ? writeExtended(moment) : writeCompact(shape.family, moment);
}

/** Reads BER contents octets in any of the three forms, which their length and first bits tell apart. */
export function decodeBde(type: BdeType | BdeVariant, contents: Uint8Array): BdeValue {
  const shape = shapeOf(type);
  const refuse = (reason: string): InputError => new InputError('bad-encoding', reason, { path: type, offset: 0 });
  if (contents.length === 0 || contents.length > LONGEST_TEXT) {
    throw refuse(`no form has ${contents.length} octets`);
  }
  const [form, read] = readAnyForm(shape.family, contents, refuse);
  const moment = fit(shape, read, refuse);
  return { type: moment.offset === undefined ? shape.base : `${shape.base}Tz`, form, value: formatMoment(moment, 6) };
}

function readAnyForm(family: Family, contents: Uint8Array, refuse: (reason: string) => InputError): [BdeForm, Moment] {
  if (contents.length <= family.longestCompact) return ['compact-binary', readCompact(family, contents)];
  if (!isExtended(family, contents)) return ['iso8601', parseMoment(fromOctets(contents), refuse)];
  if (contents[0] < 0x90 && (contents[0] !== 0x80 || contents[1] !== 0)) {
    throw refuse('the extended form with no time zone must start 80 00');
  }
  return ['extended-binary', readExtended(family, contents)];
}

function shapeOf(type: string): Shape {
  for (const base of ['Date', 'Time', 'Datetime'] as const) {
    const family = FAMILIES[base];
    if (type === base || type === `${base}Tz`) return { base, family, zoned: type !== base };
    if (type === `${base}Or${base}Tz`) return { base, family };
  }
  throw new InputError('unknown-type', `"${type}" is none of Date, DateTz, Time, TimeTz, Datetime and DatetimeTz`);
}

/** Gives a moment the components of a type. An offset of zero may be added or dropped, as BDE itself does. */
function fit({ base, family, zoned }: Shape, moment: Moment, refuse: (reason: string) => InputError): Moment {
  if (family.hasDate !== (moment.day !== undefined) || family.hasTime !== (moment.time !== undefined)) {
    throw refuse(`a ${base} has ${family.hasDate ? 'a' : 'no'} date and ${family.hasTime ? 'a' : 'no'} time`);
  }
  const fault = faultOf(moment);
  if (fault) throw refuse(fault);
  if (zoned === false && moment.offset) throw refuse(`the value has an offset, so it is a ${base}Tz`);
  if (zoned === undefined) return moment;
  return { ...moment, offset: zoned ? (moment.offset ?? 0) : undefined };
}
