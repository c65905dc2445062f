/** IEEE 754 binary128 (RFC 4506 4.8). A value that no double holds exactly is text in C's hexadecimal form. */

const FRACTION_BITS = 112;
const BIAS = 16383;
const SPECIAL = 0x7fff;
const ONE = 1n << BigInt(FRACTION_BITS);
const SIGN = 1n << 127n;
const HEX_FLOAT = /^(-?)0x([\da-f]{1,32})(?:\.([\da-f]{0,32}))?p([+-]?\d{1,6})$/i;

export function fromQuadruple(bits: bigint): number | string {
  const sign = bits & SIGN ? -1 : 1;
  const biased = Number(bits >> BigInt(FRACTION_BITS)) & SPECIAL;
  const fraction = bits & (ONE - 1n);
  if (biased === SPECIAL) return fraction === 0n ? sign * Infinity : NaN;
  if (biased === 0 && fraction === 0n) return sign * 0;
  const exponent = Math.max(biased, 1) - BIAS;
  const nearest = sign * (Number(fraction + ONE) / Number(ONE)) * 2 ** exponent;
  if (toQuadruple(nearest) === bits) return nearest;
  const digits = fraction.toString(16).padStart(FRACTION_BITS / 4, '0');
  return `${sign < 0 ? '-' : ''}0x${biased === 0 ? 0 : 1}.${digits}p${exponent}`;
}

/** The bits of a value, or nothing for text that is not exactly a quadruple. */
export function toQuadruple(value: number | string): bigint | undefined {
  if (typeof value === 'number') return widen(value);
  const match = HEX_FLOAT.exec(value);
  if (!match) return undefined;
  const [, minus, whole, fraction = '', exponent] = match;
  return pack(minus !== '', BigInt(`0x${whole}${fraction}`), Number(exponent) - 4 * fraction.length);
}

function widen(value: number): bigint | undefined {
  const infinity = BigInt(SPECIAL) * ONE;
  if (Number.isNaN(value)) return infinity | (ONE >> 1n);
  if (!Number.isFinite(value)) return value < 0 ? infinity | SIGN : infinity;
  const [bits] = new BigUint64Array(Float64Array.of(value).buffer);
  const biased = Number(bits >> 52n) & 0x7ff;
  const significand = BigInt.asUintN(52, bits) | (biased === 0 ? 0n : 1n << 52n);
  return pack(bits >> 63n === 1n, significand, Math.max(biased, 1) - 1075);
}

/** The bits of significand times two to the exponent. */
function pack(negative: boolean, significand: bigint, exponent: number): bigint | undefined {
  const sign = negative ? SIGN : 0n;
  if (significand === 0n) return sign;
  const top = Math.max(exponent + significand.toString(2).length - 1, 1 - BIAS);
  const shift = BigInt(exponent - top + FRACTION_BITS);
  const aligned = significand << shift;
  if (top > BIAS || aligned >> shift !== significand) return undefined;
  // The leading one of a normal number carries into the exponent.
  return sign | (BigInt(top + BIAS - 1) * ONE + aligned);
}
