export { ecn } from './rule.ts';
