import { expect, it } from 'vitest';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { bind, rig, word } from '../rig.ts';

const GLOBAL_TIME = '06 04 02 06 03 01 00';
const WORD = '04 03 63 01 00';
const THREE = '04 03 63 02 00';
const ADMIN_NAME = '06 04 02 06 05 01 00';
const ADMINISTRATOR = '0D 61 64 6D 69 6E 69 73 74 72 61 74 6F 72';

it('sets and gets globalTime', () => {
  const { hex } = rig();
  expect(hex(`90 16 03 ${GLOBAL_TIME} 3A 24 63 20`)).toBe('D0 10 03');
  expect(hex(`80 14 01 ${GLOBAL_TIME}`)).toBe('C0 12 01 3A 24 63 20');
});

it.each([
  ['80 14 05 01 00', 'E0 18 05 02 00'],
  [`80 04 ${WORD}`, 'C0 02 00 19'],
  [`80 54 01 07 ${WORD}`, 'C0 12 07 00 19'],
  [`90 16 01 ${THREE} 01`, 'E0 18 01 04 00'],
  [`90 16 01 ${WORD} 01`, 'E0 18 01 03 00'],
  [`90 16 01 ${WORD} 01 02 03`, 'E0 18 01 03 00'],
  [`80 14 01 ${ADMIN_NAME}`, 'E0 18 01 02 00'],
  [`90 16 01 ${ADMIN_NAME} 00`, 'E0 18 01 02 00'],
  [`80 34 ${ADMINISTRATOR} 02 ${ADMIN_NAME}`, `C0 12 02 ${ADMINISTRATOR}`],
])('answers %s with %s', (request, reply) => {
  expect(rig().hex(request)).toBe(reply);
});

it.each([
  [`80 16 01 ${WORD} 00`, 'sfmpInParseErrs'],
  [`90 14 01 ${WORD}`, 'sfmpInParseErrs'],
  ['80 10 01', 'sfmpInParseErrs'],
  ['80', 'sfmpInParseErrs'],
  [`80 54 02 01 ${WORD}`, 'sfmpInBadVersions'],
  [`80 34 01 78 01 ${WORD}`, 'sfmpInBadCommunityNames'],
  ['D0 10 03', 'sfmpInSetResponses'],
  [`A0 16 01 ${WORD} 00 01`, 'sfmpInSetRequestsNoReply'],
])('gives %s no answer and counts it in %s', (request, counter) => {
  const { hex, value } = rig();
  expect([hex(request), value(tmp[counter]), value(tmp.sfmpOutPkts)]).toEqual([undefined, 1, 0]);
});

it('says tooBig to a set beyond the packet size', () => {
  expect(rig().hex(`90 16 01 ${WORD} ${'00'.repeat(8192)}`)).toBe('E0 18 01 01 00');
});

it('keeps a read-only community from writing', () => {
  const { ask, hex, value } = rig();
  ask('set', [bind(tmp.communityNameAccessMask, 0, 1)], { community: 'administrator' });
  expect(hex(`90 16 01 ${WORD} 00 01`)).toBe('E0 18 01 04 00');
  expect([value(word), value(tmp.sfmpInBadCommunityUses)]).toEqual([25, 1]);
});
