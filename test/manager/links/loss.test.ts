import { describe, expect, it } from 'vitest';
import { toHex } from '../../../codec/text/hex.ts';
import { isDeviceError } from '../../../manager/client/index.ts';
import { Poller } from '../../../manager/poll/index.ts';
import { rig } from '../client/rig.ts';

const ROUNDS = Number(process.env.LOSS_ROUNDS ?? 40);
const PHASES = [2, 4];

// Only PMPP has a check of its own. On UDP a damaged datagram fails its checksum, and so counts as lost.
describe.each([
  ['udp://192.0.2.1:1000', 0],
  ['serial:///dev/line?baud=19200&drop=1', 0.1],
])('with a fifth lost each way, duplicates and late replies on %s', (address, corruption) => {
  it('no value is given for the wrong object or device, and no command is sent twice', async () => {
    const faults = { loss: 0.2, duplication: 0.1, jitterMs: 400, corruption };
    const { devices, clients, tap, run, clock } = await rig({
      count: 3,
      address,
      faults,
      client: { timeoutMs: 300, retries: 3 },
    });
    const tally = { stmp: 0, snmp: 0, sfmp: 0, failed: 0, commands: 0, unconfirmed: 0 };
    const commands: string[] = [];
    const tolerate = (error: unknown) => {
      if (!isDeviceError(error, 'timeout', 'unconfirmed')) throw error;
      tally[error.code === 'timeout' ? 'failed' : 'unconfirmed']++;
    };
    // Each value tells its device, its object and its round.
    const valueOf = (drop: number, object: number, round: number) => 1 + drop * 80 + object * 40 + (round % 40);

    const work = clients.map(async (client, drop) => {
      const names = PHASES.map((phase) => `phaseWalk.${phase}`);
      const pollers = [new Poller(client, names), new Poller(client, names, { protocol: 'sfmp' })];
      for (let round = 0; round < ROUNDS; round++) {
        const expected = names.map((_, object) => valueOf(drop, object, round));
        devices[drop].set(Object.fromEntries(names.map((name, object) => [name, expected[object]])));
        for (const poller of pollers) {
          await poller.poll().then(({ protocol, outcomes }) => {
            expect(outcomes.map(({ value }) => value)).toEqual(expected);
            tally[protocol]++;
          }, tolerate);
        }
        tally.commands++;
        const trace = ({ direction, message }: { direction: string; message: Uint8Array }) =>
          void (direction === 'sent' && message.length > 0 && commands.push(toHex(message)));
        await client.set([['phaseControlGroupVehCall.1', round % 256]], { trace }).catch(tolerate);
        await clock.sleep(500);
      }
    });
    await run(Promise.all(work), 1e9);

    if (process.env.LOSS_ROUNDS) console.log(address, tally, `${tap.sent.length} frames sent`);
    expect(commands).toHaveLength(tally.commands);
    expect(tally.unconfirmed).toBeGreaterThan(0);
    expect(tally.stmp).toBeGreaterThan(ROUNDS / 2);
    expect(tally.failed).toBeLessThan(2 * ROUNDS);
  });
});
