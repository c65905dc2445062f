import { expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/index.ts';

it('says why the bare octets of a string with CONTAINING are refused', () => {
  const schema = compileSchema('Wrapped ::= OCTET STRING (CONTAINING BOOLEAN)');
  expect(schema.parseValue('Wrapped', 'CONTAINING TRUE')).toBe(true);
  expect(() => schema.parseValue('Wrapped', "'FF'H")).toThrow('differ from rule to rule');
});
