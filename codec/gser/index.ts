import type { Rule } from '../asn1/rule.ts';
import { textRule } from '../asn1/text/rule.ts';
import { variantCoder } from './variants.ts';

/** The Generic String Encoding Rules (RFC 3641). */
export const gser: Rule<string> = textRule('gser', variantCoder);
