import { Reader } from '../asn1/reader.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { written, type Writer } from '../asn1/writer.ts';
import { oerBuild } from './coder.ts';
import { readWhole } from './nested.ts';
import type { Variant } from './variant.ts';

function rule(name: Variant): Rule {
  return defineRule<Uint8Array, Writer, Reader>({
    name,
    text: false,
    build: oerBuild(name),
    encode: (coder, value, coding) => written(coder.write, value, coding),
    decode: (coder, input, coding) => readWhole(new Reader(input, 0, input.length, coding), coder),
  });
}

/** The Octet Encoding Rules of NTCIP 1102, as STMP, SFMP and block objects use them. */
export const ntcipOer: Rule = rule('ntcip-oer');

/** BASIC-OER (ITU-T X.696). */
export const oer: Rule = rule('oer');

/** CANONICAL-OER (ITU-T X.696). Its decoder refuses any other encoding of a value. */
export const coer: Rule = rule('coer');
