import { expect, it } from 'vitest';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { altered, pduOf, rig } from '../client/rig.ts';

const valuesOf = async (poller: Poller) => (await poller.poll()).outcomes.map(({ value }) => value);

it('notices within 5 s that a borrowed dynamic object holds another object, with the same octets', async () => {
  const { client, clock, device, run } = await rig({ objects: { 'phaseWalk.2': 7, 'phaseWalk.4': 7 } });
  const define = async (member: string) => {
    await client.set([['dynObjConfigStatus.1', 'invalid']]);
    await client.set([['dynObjConfigStatus.1', 'underCreation']]);
    await client.set([
      ['dynObjConfigOwner.1', 'central'],
      ['dynObjVariable.1.1', client.resolve(member).oid],
    ]);
    await client.set([['dynObjConfigStatus.1', 'valid']]);
  };
  await define('phaseWalk.2');
  const poller = new Poller(client, ['phaseWalk.2'], { protocol: 'stmp' });
  expect(await run(valuesOf(poller))).toEqual([7]);
  await define('phaseWalk.4');
  device.set({ 'phaseWalk.2': 20 });
  clock.advance(5000);
  expect(await run(valuesOf(poller))).toEqual([20]);
});

it('asks again after 10 s for an object that the device lacked', async () => {
  const { client, clock, tap, run } = await rig({ objects: { 'phaseWalk.2': 7, 'phaseWalk.4': 8 } });
  const lacking = client.resolve('phaseWalk.4').oid;
  tap.onRequest = (bytes, pass, answer) => {
    const at = protocolOf(bytes) === 'snmp' ? pduOf(bytes).varbinds.findIndex(({ oid }) => oid === lacking) : -1;
    if (at < 0) pass(bytes);
    else answer(altered(bytes, { type: 'response', errorStatus: 2, errorIndex: at + 1 }));
  };
  const poller = new Poller(client, ['phaseWalk.2', 'phaseWalk.4'], { protocol: 'stmp' });
  expect(await run(valuesOf(poller))).toEqual([7, undefined]);
  tap.onRequest = (bytes, pass) => pass(bytes);
  clock.advance(10_000);
  expect(await run(valuesOf(poller))).toEqual([7, 8]);
});
