import { expect, it, vi } from 'vitest';
import { MemoryStorage } from '../../../agent/index.ts';
import { asn1 } from '../../../codec/asn1/index.ts';
import { defineBlock } from '../../../manager/dialogs/block.ts';
import { inTransaction } from '../../../manager/dialogs/transaction.ts';
import { bench } from '../backup/rig.ts';

it("writes a signal's block inside a transaction", async () => {
  const { client, run, device } = await bench('signal');
  const octet = asn1.integer([0, 255]);
  const action = asn1.sequence({ pattern: octet, auxiliary: octet, special: octet });
  const type = asn1.sequence({ type: octet, id: octet, first: octet, count: octet, rows: asn1.sequenceOf(action) });
  await run(client.set([['ascBlockGetControl', Uint8Array.of(0, 5, 1, 1)]]));
  await run(defineBlock('ascBlockData', type).update(client, { 'rows[0].pattern': 3 }));
  expect([device.get('timebaseAscPattern.1'), device.get('dbCreateTransaction')]).toEqual([3, 1]);
});

it('discards what was buffered when the work throws', async () => {
  const { client, run, device } = await bench('weather');
  const work = async () => {
    await client.set([['dayPlanHour.1.1', 9]]);
    throw new Error('second thoughts');
  };
  await expect(run(inTransaction(client, work))).rejects.toMatchObject({ code: 'discarded' });
  expect([device.get('dayPlanHour.1.1'), device.get('dbCreateTransaction')]).toEqual([0, 1]);
});

it('leaves no transaction behind when the device cannot save the commit', async () => {
  const { client, run, device } = await bench('weather');
  const full = vi.spyOn(MemoryStorage.prototype, 'write').mockImplementation(() => {
    throw new Error('no space left');
  });
  const outcome = run(inTransaction(client, () => client.set([['dayPlanHour.1.1', 9]])));
  await expect(outcome.finally(() => full.mockRestore())).rejects.toMatchObject({ code: 'discarded' });
  expect([device.get('dayPlanHour.1.1'), device.get('dbCreateTransaction')]).toEqual([0, 1]);
});
