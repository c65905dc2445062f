export * as asn1 from './builder.ts';
export { declareTypes } from './declarations.ts';
export { sameValue } from './equality.ts';
export type { Type, Typed, ValueOf } from './model.ts';
export { valueNotation } from './notation/rule.ts';
export { compileSchema, type Schema, type SchemaOptions, type SchemaSource } from './notation/schema.ts';
export type { Codec, Dump, Rule } from './rule.ts';
export { DEFAULT_LIMITS, type DumpedField, type Limits } from './coding-state.ts';
export type { Bits, Encoded, Integer, Real, Value } from './values.ts';
