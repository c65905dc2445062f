import { InputError } from '../../../codec/errors.ts';
import type { MibValue, Oid } from '../../../mibs/model.ts';
import { isOid } from '../../../mibs/oid.ts';

/** A value with the tag that the device gave it. NULL has no octets. */
export interface Tagged {
  readonly tag: number;
  readonly value: MibValue;
}

export interface Sample extends Tagged {
  readonly oid: Oid;
  readonly line: number;
}

/** Takes what a reader finds. A reader sets `line` as it goes, so that whatever it throws can be placed. */
export interface Collector {
  line: number;
  add(oid: string, tagged: Tagged): void;
  /** Each reason is told once, with its first line and a count. */
  warn(reason: string): void;
}

export function badRecording(reason: string): InputError {
  return new InputError('bad-recording', reason);
}

export function excerpt(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
}

/** Net-SNMP names the first arc when it has no MIB, and files made by hand pad arcs with zeros. */
export function oidOf(text: string): Oid {
  const oid = text
    .replace(/^\./, '')
    .replace(/\.0+(?=\d)/g, '.')
    .replace(/^iso\b/, '1')
    .replace(/^ccitt\b/, '0')
    .replace(/^joint-iso-ccitt\b/, '2');
  if (oid.length > 1500 || !isOid(oid)) throw badRecording(`${excerpt(text)} is not a numeric OID`);
  return oid;
}

/** What a device answered, in the order of get-next. */
export class Recording {
  readonly samples: readonly Sample[];

  /** Of samples with one OID the last stands, as it does in snmpsim. */
  constructor(samples: Sample[], onRepeat: (earlier: Sample, later: Sample) => void) {
    samples.sort((a, b) => compareDotted(a.oid, b.oid));
    this.samples = samples.filter((sample, i) => {
      const repeated = samples.at(i + 1)?.oid === sample.oid;
      if (repeated) onRepeat(sample, samples[i + 1]);
      return !repeated;
    });
  }

  find(oid: Oid): Sample | undefined {
    const sample = this.samples[this.countUpTo(oid) - 1] as Sample | undefined;
    return sample?.oid === oid ? sample : undefined;
  }

  /** How many samples come at or before `oid`, which is also the position of its successor. */
  countUpTo(oid: Oid): number {
    let low = 0;
    let high = this.samples.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (compareDotted(this.samples[middle].oid, oid) <= 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** As `compareOids`, but on the text, so that a large recording need not hold every OID twice. */
function compareDotted(a: Oid, b: Oid): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  const digitsLeft = endOfArc(a, at) - endOfArc(b, at);
  return digitsLeft || (a.charCodeAt(at) || 0) - (b.charCodeAt(at) || 0);
}

function endOfArc(oid: Oid, from: number): number {
  const dot = oid.indexOf('.', from);
  return dot < 0 ? oid.length : dot;
}
