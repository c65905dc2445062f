export { per, uper } from './rules.ts';
