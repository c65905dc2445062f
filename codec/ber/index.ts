export { dumpTlv, type TlvDump, type TlvRow } from './dump.ts';
export { ber, cer, der } from './rules.ts';
