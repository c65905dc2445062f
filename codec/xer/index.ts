export { cxer, xer } from './rules.ts';
