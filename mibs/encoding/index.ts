export { asn1TypeOf } from './asn1-type.ts';
export { decodeValue, decodeValues, encodeValue, encodeValues } from './oer.ts';
