// The other encoding rules and formats have an export each, such as ntcip-kit/codec/per, and load only when imported.
export * from './asn1/index.ts';
export { InputError, NtcipError, type Place } from './errors.ts';
export * from './multi/index.ts';
export * from './ntcip/index.ts';
export * from './oer/index.ts';
export { fromHex, toHex } from './text/hex.ts';
export { fromOctets, toOctets } from './text/octets.ts';
export { type AnyRule, loadRule, RULE_NAMES, type RuleName } from './rules.ts';
