import { emulateMany } from '../../../agent/testing/index.ts';
import type { Protocol } from '../../../codec/ntcip/index.ts';
import { Manager, Poller } from '../../../manager/index.ts';

const CYCLES = 5;

export const STATUS = [
  'Reds',
  'Yellows',
  'Greens',
  'DontWalks',
  'PedClears',
  'Walks',
  'VehCalls',
  'PedCalls',
  'PhaseOns',
  'PhaseNexts',
].map((column) => `phaseStatusGroup${column}.1`);

export interface Run {
  baud: number;
  drops: number;
  replyDelayMs?: number;
  turnaroundMs?: number;
  maxVarbinds?: number;
  community?: string;
}

/** Polls emulated signals with traffic on one emulated line, and gives the mean of the cycles after the first. */
export async function measure(
  objects: string[],
  protocol: Protocol,
  { baud, drops, replyDelayMs: delayMs, community, ...quirks }: Run,
) {
  const address = `serial:///dev/emulated?baud=${baud}&drop=1`;
  const devices = await emulateMany('signal', drops, {
    address,
    inMemory: true,
    traffic: 'random',
    faults: { baud, delayMs },
  });
  const [{ clock, transport }] = devices;
  const manager = new Manager({ clock, transport });
  const pollers = devices.map(
    (device) => new Poller(manager.connect(device.address, { community, quirks }), objects, { protocol }),
  );
  const cycle = () => clock.until(Promise.all(pollers.map((poller) => poller.poll())));
  const totals = () => ({ ...manager.statistics()[0], ms: clock.now() });
  await cycle();
  const first = totals();
  for (let i = 0; i < CYCLES; i++) await cycle();
  const last = totals();
  await manager.close();
  await devices[0].close();
  const mean = (key: 'sent' | 'octetsSent' | 'octetsReceived' | 'ms') => (last[key] - first[key]) / CYCLES;
  return {
    exchanges: mean('sent'),
    requestOctets: mean('octetsSent'),
    replyOctets: mean('octetsReceived'),
    cycleMs: mean('ms'),
    firstMs: first.ms,
  };
}
