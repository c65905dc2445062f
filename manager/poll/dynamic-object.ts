import { Reader } from '../../codec/asn1/reader.ts';
import { NtcipError } from '../../codec/errors.ts';
import type { StmpMessage } from '../../codec/ntcip/stmp.ts';
import { type ValueCoder, valueCoderOf } from '../../mibs/encoding/oer.ts';
import type { MibValue, Syntax } from '../../mibs/model.ts';
import { isNumeric, rangesOf, sizesOf } from '../../mibs/syntax.ts';
import { exchangeStmp, type Measure, stmpExchange } from '../client/raw.ts';
import type { Session } from '../client/session.ts';
import { extentOf } from '../client/sfmp.ts';
import type { Exchange } from '../links/exchange.ts';

/** A string that may be longer is seldom so, and a reply that proves too big is split then. */
const USUAL_STRING_OCTETS = 128;
const USUAL_OID_OCTETS = 24;
const ERROR_OCTETS = 3;

/** A dynamic object whose members are known: its get, and the way to read the reply. */
export class DynamicObject {
  readonly request: () => Exchange<StmpMessage>;
  readonly #coders: readonly ValueCoder[];

  constructor(number: number, syntaxes: readonly Syntax[]) {
    this.#coders = syntaxes.map(valueCoderOf);
    const octets = syntaxes.reduce((sum, syntax) => sum + usualOctets(syntax), 1);
    const request = stmpExchange({ type: 'get', object: number }, true, octets, measureWith(syntaxes));
    this.request = () => request;
  }

  get(session: Session): Promise<StmpMessage> {
    return exchangeStmp(session, this.request());
  }

  /** Undefined unless the octets are just these members. */
  decode(data: Uint8Array): MibValue[] | undefined {
    const reader = new Reader(data);
    try {
      const values = this.#coders.map((coder) => coder.read(reader));
      return reader.position === data.length ? values : undefined;
    } catch (error) {
      if (error instanceof NtcipError) return undefined;
      throw error;
    }
  }
}

/** About how many octets a value takes in OER, for packing and timing. */
export function usualOctets(syntax: Syntax): number {
  if (syntax.base === 'OBJECT IDENTIFIER') return USUAL_OID_OCTETS;
  if (syntax.base === 'Counter64') return 8;
  if (!isNumeric(syntax.base)) return 1 + Math.min(USUAL_STRING_OCTETS, Math.max(...sizesOf(syntax).flat()));
  const largest = Math.max(...(syntax.labels && !syntax.ranges ? [0] : rangesOf(syntax).flat().map(Math.abs)));
  return largest < 0x100 ? 1 : largest < 0x10000 ? 2 : 4;
}

/** Finds the end of an STMP reply in a TCP stream. */
export function measureWith(syntaxes: readonly Syntax[]): Measure {
  return (pending) => {
    const type = pending[0] & 0xf0;
    if (type === 0xc0) return extentOf(syntaxes, pending, 1);
    return type === 0xe0 ? ERROR_OCTETS : 1;
  };
}
