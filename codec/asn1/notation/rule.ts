import type { Rule } from '../rule.ts';
import { textRule } from '../text/rule.ts';

/** ASN.1 value notation (X.680), as a rule like any other. */
export const valueNotation: Rule<string> = textRule('asn1');
