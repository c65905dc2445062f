import { cpuPerCall } from './measure.ts';
import { CALLS, compareRule, JSON_TEXT, RECORD } from './personnel.ts';

const timePeer = (work: 'encode' | 'decode') =>
  work === 'encode'
    ? cpuPerCall(() => JSON.stringify(RECORD), JSON_TEXT, CALLS)
    : cpuPerCall(() => JSON.parse(JSON_TEXT), RECORD, CALLS);

export const run = () => compareRule({ rule: 'oer', octets: 95, limit: 0.5, peer: 'JSON', timePeer });
