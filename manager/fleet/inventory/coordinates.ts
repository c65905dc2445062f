import type { Coordinates } from '../model.ts';
import { badDevice } from '../settings.ts';
import { filled, isSpreadsheetError } from './cells.ts';
import type { Field, Fields } from './fields.ts';

const MAX_LENGTH = 400;
const MAX_ANGLE_LENGTH = 40;
/** A comma can only be the decimal sign here, since no coordinate reaches a thousand. */
const DECIMAL = /^(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)? ?°?$/i;
const SEXAGESIMAL = /^(\d{1,3})(?: ?[°:-] ?| )(\d{1,2}(?:[.,]\d+)?)(?:(?: ?[':-] ?| )(\d{1,2}(?:[.,]\d+)?) ?"?| ?'?)$/;
const AXES = { latitude: { limit: 90, sides: 'NS' }, longitude: { limit: 180, sides: 'EW' } };

type Axis = keyof typeof AXES;

interface Angle {
  readonly degrees: number;
  /** N, S, E or W, if it was given. */
  readonly side: string;
}

/** From two cells or one, in decimal degrees or with minutes and seconds. */
export function coordinatesOf(fields: Fields): Coordinates | undefined {
  const [north, east] = [textOf(fields, 'latitude'), textOf(fields, 'longitude')];
  if (north === undefined && east === undefined) return pairOf(fields, 'coordinates') ?? pairOf(fields, 'lonLat');
  const [latitude, longitude] = [north && degrees(north, 'latitude'), east && degrees(east, 'longitude')];
  if (typeof latitude === 'number' && typeof longitude === 'number') return { latitude, longitude };
  throw badDevice('give both latitude and longitude, or neither');
}

/** With the plain marks for degrees, minutes and seconds, whatever a word processor made of them. */
function textOf(fields: Fields, field: Field): string | undefined {
  const text = filled(fields, field);
  if (text === undefined || isSpreadsheetError(text)) return undefined;
  return text
    .slice(0, MAX_LENGTH)
    .replace(/\s+/g, ' ')
    .replace(/[\u2212\u2010-\u2014]/g, '-')
    .replace(/[º˚]| ?deg(rees?)?\b/gi, '°')
    .replace(/[′’‘´`]/g, "'")
    .replace(/[″”“]|''/g, '"')
    .normalize('NFKC');
}

function degrees(text: string, axis: Axis): number {
  // The accountant's ways to write a negative number.
  const angle = angleOf(text.replace(/^\((.*)\)$|^(.+)-$/, '-$1$2'));
  if (angle && fits(angle, axis)) return angle.degrees;
  const { limit } = AXES[axis];
  const swapped = angle && fits(angle, axis === 'latitude' ? 'longitude' : 'latitude');
  const large = /^-?[\d.,]{5,}$/.test(text) ? '; it may be projected, or have lost its decimal point' : '';
  const hint = swapped ? '; latitude and longitude may be swapped' : large;
  throw badDevice(`${axis} must be degrees from -${limit} to ${limit}, not "${text}"${hint}`);
}

function fits({ degrees, side }: Angle, axis: Axis): boolean {
  return Math.abs(degrees) <= AXES[axis].limit && AXES[axis].sides.includes(side);
}

function angleOf(text: string): Angle | undefined {
  if (text.length > MAX_ANGLE_LENGTH) return undefined;
  const words = text
    .trim()
    .toUpperCase()
    .replace(/(NORTH|SOUTH|EAST|WEST)/, (word) => word[0]);
  const [, before, sign, body, after] = /^([NSEW]?) ?([-+]?) ?(.*?) ?([NSEW]?)$/.exec(words) ?? [];
  const number = (digits = '0'): number => Number(digits.replace(',', '.').replace(/ ?°/, ''));
  const [, whole, minutes, seconds] = SEXAGESIMAL.exec(body) ?? [];
  const sexagesimal = whole !== undefined && number(minutes) < 60 && number(seconds) < 60;
  if ((before && after) || !(sexagesimal || DECIMAL.test(body))) return undefined;
  const size = sexagesimal
    ? Number((number(whole) + number(minutes) / 60 + number(seconds) / 3600).toFixed(8))
    : number(body);
  const side = before || after;
  return { degrees: sign === '-' || side === 'S' || side === 'W' ? -size : size, side };
}

/** The latitude comes first unless the heading, the letters or the notation say otherwise. */
function pairOf(fields: Fields, field: 'coordinates' | 'lonLat'): Coordinates | undefined {
  const text = textOf(fields, field);
  if (text === undefined) return undefined;
  const point = /^point ?\((.*)\)$/i.exec(text)?.[1];
  const link = /^(?:https?:.*?[@=]|geo:)(-?[\d.]+,-?[\d.]+)/i.exec(text)?.[1];
  const pair = point ?? link ?? text.replace(/^[([](.*)[)\]]$/, '$1');
  // Any separator may also stand inside an angle, so each is tried, and just one reading may result.
  const readings = new Map<string, Coordinates>();
  const separators = [/ ?[;/|] ?|, /g, /,| |(?<=[NS])(?=[-\d])/gi].find((each) => pair.search(each) >= 0);
  for (const { index, 0: separator } of separators ? pair.matchAll(separators) : []) {
    const [a, b] = [angleOf(pair.slice(0, index)), angleOf(pair.slice(index + separator.length))];
    // "44,98" is one number.
    if (!a || !b || /^-?\d+,\d+$/.test(pair)) continue;
    const reversed = a.side || b.side ? /[EW]/.test(a.side) || /[NS]/.test(b.side) : field === 'lonLat' || !!point;
    const [north, east] = reversed ? [b, a] : [a, b];
    if (!fits(north, 'latitude') || !fits(east, 'longitude')) continue;
    readings.set(`${north.degrees} ${east.degrees}`, { latitude: north.degrees, longitude: east.degrees });
  }
  if (readings.size === 1) return [...readings.values()][0];
  throw badDevice(`coordinates must be a latitude and a longitude, such as "44.98, -93.27", not "${text}"`);
}
