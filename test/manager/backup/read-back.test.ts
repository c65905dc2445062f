import { expect, it } from 'vitest';
import { fromOctets } from '../../../codec/text/octets.ts';
import { restoreBackup } from '../../../manager/backup/index.ts';
import { parseBackup } from '../../../manager/backup/parse.ts';
import { altered, isSet, pduOf, Tap } from '../client/rig.ts';
import { backupText, bench } from './rig.ts';

/** A weather station, in front of which a test can take over the sets of one object. */
async function station(name: string, onSet: (request, pass, answer) => void) {
  const { device, open, run } = await bench('weather');
  const tap = new Tap(device.transport);
  const client = open({ transport: tap, community: 'administrator' });
  const { oid } = client.resolve(name);
  tap.onRequest = (bytes, pass, answer) =>
    isSet(bytes) && pduOf(bytes).varbinds[0].oid === oid ? onSet(bytes, pass, answer) : pass(bytes);
  const restore = async (...lines: string[]) => {
    const result = await run(restoreBackup(client, parseBackup(backupText('weather', ...lines)), { secrets: true }));
    return { ok: result.ok, ...Object.fromEntries(result.changes.map(({ name, outcome }) => [name, outcome])) };
  };
  return { device, restore };
}

it('writes no secret when a setting was accepted and reads back otherwise', async () => {
  const { device, restore } = await station('sysName', (bytes, _, answer) =>
    answer(altered(bytes, { type: 'response' })),
  );
  expect(await restore('sysName: "a"', 'communityNameUser.1: "new-user"')).toEqual({
    ok: false,
    'sysName.0': 'differs',
    'communityNameUser.1': 'not-written',
  });
  expect(fromOctets(device.get('communityNameUser.1'))).toBe('public');
});

it("reads a user's name back though the administrator's is not changed", async () => {
  const { restore } = await station('sysName', (bytes, pass) => pass(bytes));
  expect(await restore('communityNameUser.1: "new-user"')).toEqual({ ok: true, 'communityNameUser.1': 'verified' });
});

it('does not call a setting unwritten when an unanswered set left a third value', async () => {
  const { device, restore } = await station('windSensorHeight.1', () => device.set({ 'windSensorHeight.1': 5 }));
  expect(await restore('windSensorHeight.1: 7')).toEqual({ ok: false, 'windSensorHeight.1': 'differs' });
});
