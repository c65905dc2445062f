import { eventConfigMode } from '../../../mibs/generated/ntcip1103.ts';
import type { MibValue } from '../../../mibs/model.ts';
import { sameValue } from '../../../mibs/syntax.ts';

/** Is given each sample of the watched instance with its monotonic time, and says whether the event happens now. */
export type Trigger = (value: MibValue | undefined, nowMs: number) => boolean;

const MODE = eventConfigMode.syntax.labels;

/** Sample times are sums of fractions, and can fall a hair short. */
const SLACK_MS = 0.5;

/** The modes of eventConfigMode. A threshold that is already passed at the first sample counts as being crossed. */
export function triggerFor(mode: number, first: number, second: number): Trigger {
  switch (mode) {
    case MODE.greaterThanValue:
      return held((value) => numberOf(value) > first, second * 100);
    case MODE.smallerThanValue:
      return held((value) => numberOf(value) < first, second * 100);
    case MODE.andedWithValue:
      return held((value) => (bitsOf(value) & first) !== 0, second * 100);
    case MODE.hysteresisBound:
      return hysteresis(Math.min(first, second), Math.max(first, second));
    case MODE.periodic:
      return periodic(first * 1000);
    default:
      return onChange();
  }
}

function onChange(): Trigger {
  let last: MibValue | undefined;
  return (value) => {
    const changed = last !== undefined && value !== undefined && !sameValue(value, last);
    last = value ?? last;
    return changed;
  };
}

/** Once each time that the condition has come true and stayed so. */
function held(condition: (value: MibValue | undefined) => boolean, holdMs: number): Trigger {
  let since: number | undefined;
  let fired = false;
  return (value, nowMs) => {
    if (!condition(value)) {
      since = undefined;
      fired = false;
      return false;
    }
    since ??= nowMs;
    if (fired || (holdMs > 0 && nowMs + SLACK_MS - since < holdMs)) return false;
    return (fired = true);
  };
}

function hysteresis(lower: number, upper: number): Trigger {
  let lastSide = 0;
  return (value) => {
    const side = Number(numberOf(value) > upper) - Number(numberOf(value) < lower);
    if (side === 0 || side === lastSide) return false;
    lastSide = side;
    return true;
  };
}

function periodic(periodMs: number): Trigger {
  let due: number | undefined;
  return (_, nowMs) => {
    due ??= nowMs + periodMs;
    if (nowMs + SLACK_MS < due) return false;
    due += periodMs;
    return true;
  };
}

/** NaN, which passes no comparison, when there is no number. */
function numberOf(value: MibValue | undefined): number {
  return typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
}

/** The low 32 bits. Octets count as one number, high octet first, as NTCIP's bitmaps do. */
function bitsOf(value: MibValue | undefined): number {
  if (value instanceof Uint8Array) return value.subarray(-4).reduce((bits, octet) => (bits << 8) | octet, 0);
  return typeof value === 'bigint' ? Number(BigInt.asIntN(32, value)) : numberOf(value) | 0;
}
