import { InputError } from '../../../codec/errors.ts';
import type { MibObject } from '../../../mibs/model.ts';

/** Exact, so that 4.35 s is refused and 0.3 s is not. */
type Ratio = readonly [over: bigint, under: bigint];

/** Its symbol, its size in the first unit of its family, its other names, and where its zero lies. */
type Unit = readonly [symbol: string, size: string, names?: string, zero?: string];

const TIME: readonly Unit[] = [
  ['s', '1', 'sec second'],
  ['ms', '0.001', 'msec millisecond'],
  ['min', '60', 'm minute'],
  ['h', '3600', 'hr hour'],
  ['d', '86400', 'day'],
];

/** Units that can be converted to one another. A name has no spaces, and may be plural. */
const FAMILIES: readonly (readonly Unit[])[] = [
  TIME,
  [
    ['m', '1', 'meter metre'],
    ['mm', '0.001', 'millimeter millimetre kilogramspersquaremeter'],
    ['cm', '0.01', 'centimeter centimetre'],
    ['km', '1000', 'kilometer kilometre'],
    ['in', '0.0254', 'inch inches'],
    ['ft', '0.3048', 'foot feet'],
    ['mi', '1609.344', 'mile'],
  ],
  [
    ['°C', '1', 'c degc celsius degreecelsius degreescelsius'],
    ['°F', '5/9', 'f degf fahrenheit degreesfahrenheit', '-160/9'],
  ],
  [
    ['m/s', '1', 'meterpersecond meterspersecond'],
    ['km/h', '5/18', 'kph kilometersperhour'],
    ['mph', '0.44704', 'milesperhour'],
    ['mm/h', '1/3600000'],
  ],
  [
    ['hPa', '1', 'hectopascal mbar millibar'],
    ['Pa', '0.01', 'pascal'],
    ['kPa', '10'],
  ],
  [
    ['%', '1', 'percent percentage percentrelativehumidity percenthumidity'],
    ['ppm', '0.0001', 'partspermillion'],
    ['ppb', '0.0000001', 'partsperbillion'],
  ],
  [['°', '1', 'deg degree']],
  [
    ['V', '1', 'volt'],
    ['mV', '0.001', 'millivolt'],
  ],
  [['rpm', '1', 'revolutionsperminute']],
  [['mS/cm', '1', 'millimhopercentimeter']],
  [['W/m²', '1', 'w/m2 wattspersquaremeter']],
  [['J/m²', '1', 'j/m2 joulespersquaremeter']],
  [['µg/m³', '1', 'ug/m3 microgramspercubicmeter']],
  [['px', '1', 'pixel']],
];

/** What may stand before a unit's name, as in `tenths of a second`. */
const MULTIPLES = /^(tenth|hundredth|thousandth|millionth|half|halve|hundred|two)s?(?: of)?(?: an?)?\b ?(.*)$/;
const FACTORS: Readonly<Record<string, string>> = {
  tenth: '0.1',
  hundredth: '0.01',
  thousandth: '0.001',
  millionth: '0.000001',
  half: '0.5',
  halve: '0.5',
  hundred: '100',
  two: '2',
};

/** Units whose names hide a plainer one. */
const RESTATED: Readonly<Record<string, readonly [factor: string, name: string] | undefined>> = {
  'tenths of a gram per square meter per second': ['0.36', 'mm/h'],
  'tenths of grams per square meter per second': ['0.36', 'mm/h'],
  '10^-7 meters per second': ['0.36', 'mm/h'],
  'parts per one hundred thousand by weight': ['0.001', '%'],
  'parts per one hundred billion': ['0.01', 'ppb'],
  decapascal: ['0.1', 'hPa'],
  deciseconds: ['0.1', 's'],
  centiseconds: ['0.01', 's'],
};

/** What one count of an object is worth. */
export interface Scale {
  readonly family: readonly Unit[];
  readonly unit: Unit;
  /** In `unit`. It is a decimal fraction. */
  readonly step: Ratio;
}

const scales = new Map<string, Scale>();

/** From the MIB's words for the unit. One that is not known here stands for itself. */
export function scaleOf({ units, syntax }: MibObject): Scale | undefined {
  const text = units ?? (syntax.base === 'TimeTicks' ? 'centiseconds' : undefined);
  if (text === undefined) return undefined;
  if (!scales.has(text)) scales.set(text, scaleNamed(text));
  return scales.get(text);
}

function scaleNamed(text: string): Scale {
  const lower = text.toLowerCase();
  const multiple = MULTIPLES.exec(lower);
  const [factor, name] =
    (Object.hasOwn(RESTATED, lower) && RESTATED[lower]) ||
    (multiple ? [FACTORS[multiple[1]], multiple[2]] : ['1', lower]);
  // A lone m is a metre, though it is a minute where the unit is one of time.
  const family =
    FAMILIES.find((each) => each.some(([symbol]) => symbol === name)) ?? FAMILIES.find((each) => unitIn(each, name));
  const unit = family && unitIn(family, name);
  if (family && unit) return { family, unit, step: ratio(factor) };
  const own: Unit = [name === lower ? text : name, '1', name.replaceAll(' ', '').replace(/s$/, '')];
  return { family: [own], unit: own, step: ratio(factor) };
}

function unitIn(family: readonly Unit[], text: string): Unit | undefined {
  const typed = text.toLowerCase().replace(/\s/g, '').replace('º', '°');
  const called = (name: string): Unit | undefined =>
    family.find(([symbol, , names]) => symbol.toLowerCase() === name || names?.split(' ').includes(name));
  return called(typed) ?? (typed.length > 3 || typed === 'hrs' ? called(typed.replace(/s$/, '')) : undefined);
}

export function isTime({ family }: Scale): boolean {
  return family === TIME;
}

export function isScaled({ step }: Scale): boolean {
  return step[0] !== step[1];
}

/** Such as `4.5 s`. */
export function formatQuantity(count: number, scale: Scale): string {
  const [symbol] = scale.unit;
  return `${amountOf(count, scale)}${symbol === '°' || symbol === '' ? '' : ' '}${symbol}`;
}

/** In the scale's unit. */
export function amountOf(count: number, { step: [over, under] }: Scale): number {
  return (count * Number(over)) / Number(under);
}

/** A time of an hour or more that is a round number of hours, such as `-5.5 h`. */
export function formatHours(count: number, scale: Scale): string | undefined {
  const seconds = isTime(scale) ? amountOf(count, scale) * Number(scale.unit[1]) : 0;
  return Math.abs(seconds) >= 3600 && seconds % 900 === 0 ? `${seconds / 3600} h` : undefined;
}

/** The count that `4.5s` or `-5h30m` stands for. Undefined if the text is not a number and a unit. */
export function parseQuantity(text: string, scale: Scale): number | undefined {
  const match = /^([-+]?)\s*((?:\d+[.,]?\d*|\.\d+)\s*[^\d\s.,].*)$/.exec(text);
  if (!match) return undefined;
  const terms = isTime(scale) ? match[2].split(/(?<=[a-z])\s*(?=\d)/i) : [match[2]];
  let total: Ratio = [0n, 1n];
  for (const term of terms) {
    const [, digits, name] = /^([\d.,]+)\s*(.*)$/.exec(term) as string[];
    const unit = unitIn(scale.family, name);
    if (!unit)
      throw badValue(
        `"${name}" is not a unit of this object; use ${scale.family.map(([symbol]) => symbol).join(', ')}`,
      );
    if (!/^\d*(\.\d*|,\d{1,2})?$/.test(digits))
      throw badValue(`write ${digits} with a decimal point, and no separator of thousands`);
    total = sum(total, sum(product(ratio(match[1] + digits.replace(',', '.')), ratio(unit[1])), ratio(unit[3] ?? '0')));
  }
  const [over, under] = countsIn(sum(total, product(ratio(scale.unit[3] ?? '0'), [-1n, 1n])), scale);
  if (over % under === 0n) return Number(over / under);
  const below = Number(over / under) - (over < 0n ? 1 : 0);
  const nearest = `${formatQuantity(below, scale)} and ${formatQuantity(below + 1, scale)}`;
  throw badValue(
    `it counts in steps of ${formatQuantity(1, scale)}, so it cannot hold ${text}; the nearest are ${nearest}`,
  );
}

/** The same digits read in each unit that people might have had in mind, with the count that each would need. */
export function otherReadings(number: number, scale: Scale): { text: string; count: number }[] {
  const plain: readonly Unit[] = isTime(scale) && !isScaled(scale) ? [TIME[3], TIME[2], TIME[0]] : [scale.unit];
  const readings = plain.map(([symbol, size]) => {
    const [over, under] = countsIn(product([BigInt(number), 1n], ratio(size)), scale);
    return { text: `${number}${symbol}`, count: Number(over) / Number(under) };
  });
  // Whoever has just typed a yellow in tenths may type a walk so too.
  if (scale.unit === TIME[0] && !isScaled(scale)) readings.push({ text: `${number / 10}s`, count: number / 10 });
  return readings.filter(({ count }) => Number.isInteger(count) && count !== number);
}

function countsIn([over, under]: Ratio, { unit, step }: Scale): Ratio {
  const [sizeOver, sizeUnder] = product(step, ratio(unit[1]));
  return [over * sizeUnder, under * sizeOver];
}

/** `-4.5` or `5/9` */
function ratio(text: string): Ratio {
  const [decimal, divisor = '1'] = text.split('/');
  const [whole, fraction = ''] = decimal.split('.');
  return [BigInt(whole + fraction), 10n ** BigInt(fraction.length) * BigInt(divisor)];
}

function product(a: Ratio, b: Ratio): Ratio {
  return [a[0] * b[0], a[1] * b[1]];
}

function sum(a: Ratio, b: Ratio): Ratio {
  return [a[0] * b[1] + b[0] * a[1], a[1] * b[1]];
}

export function badValue(reason: string): InputError {
  return new InputError('bad-value', reason);
}
