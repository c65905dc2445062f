import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { SnmpCodec, snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import { SnmpV3Codec } from '../../codec/ntcip/snmp/v3.ts';
import { sameOctets } from '../../codec/text/octets.ts';

// On a two-wire line a station hears all that it sends, at any later time and in any pieces.

/** In STMP and SFMP, responses, errors and traps have first octets from this one up. */
const FIRST_TMP_ANSWER = 0xc0;
const SNMP_ANSWERS: readonly string[] = ['response', 'report', 'trap', 'trap-v2'];
const MAX_REMEMBERED = 64;

let codecs: { community: SnmpCodec; v3: SnmpV3Codec } | undefined;

/** Whether a message is of a type that only an agent sends. */
export function isFromAnAgent(message: Uint8Array): boolean {
  const protocol = protocolOf(message);
  if (protocol !== 'snmp') return protocol !== undefined && message[0] >= FIRST_TMP_ANSWER;
  codecs ??= { community: new SnmpCodec(), v3: new SnmpV3Codec() };
  try {
    if (snmpVersionOf(message) !== 'v3') return SNMP_ANSWERS.includes(codecs.community.decode(message, 0).pdu.type);
    const { level, reportable, data } = codecs.v3.decode(message);
    // The flag stands in for a type that cannot be read (RFC 3412 6.4).
    return level === 'authPriv' ? !reportable : SNMP_ANSWERS.includes(codecs.v3.decodeScoped(data, 0).pdu.type);
  } catch {
    return false;
  }
}

/**
 * The latest answers sent on a stream with no framing. STMP and SFMP answers state no length, so without these the
 * values in an echo could be read as requests.
 */
export class SentAnswers {
  readonly #answers: Uint8Array[] = [];

  add(answer: Uint8Array): void {
    if (this.#answers.push(answer) > MAX_REMEMBERED) this.#answers.shift();
  }

  /** The answer that `pending` begins with, or is the beginning of. */
  startOf(pending: Uint8Array): Uint8Array | undefined {
    if (pending[0] < FIRST_TMP_ANSWER) return undefined;
    return this.#answers.find((answer) =>
      sameOctets(answer.subarray(0, pending.length), pending.subarray(0, answer.length)),
    );
  }

  /** Whether the message is an echo. Each answer has one at most. */
  take(message: Uint8Array): boolean {
    const at = this.#answers.findIndex((answer) => sameOctets(answer, message));
    this.#answers.splice(0, at + 1);
    return at >= 0;
  }
}
