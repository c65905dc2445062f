export { createVocabulary, decodeFastInfoset, type DecodeOptions, encodeFastInfoset } from './convert.ts';
export type { EncodeOptions, FastInfosetEncoding } from './encoder.ts';
export type { Vocabulary } from './tables.ts';
