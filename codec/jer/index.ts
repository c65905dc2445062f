export { jer } from './rule.ts';
