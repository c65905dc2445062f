export { axdr } from './rule.ts';
