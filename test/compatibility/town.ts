import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { type Kit, KINDS, until } from './kit.ts';

/** An SNMPv1 enterprise trap in the community `public`, which binds sysName.0 to "A". */
const TRAP = Buffer.from(
  '303602010004067075626c6963a42906072b06010401893640047f000001020106020101430105300f300d06082b06010201010500040141',
  'hex',
);

/**
 * Runs a fleet through all that it records and publishes: a device of each kind, named for it, and one that is
 * `silent`; a trap from a known device and from an unknown one; and commands with good and bad ends. `attach` is called
 * before it starts. What that returns has its `look` called while the fleet is busy, and its `close` at the end.
 */
export async function runTown({ manager, testing }: Kit, file: string, attach?) {
  const transport = new testing.MemoryNetwork();
  const addresses = { signal: 'udp://127.0.0.1:161', sign: 'udp://sign.test:161', weather: 'udp://weather.test:161' };
  const devices = [];
  for (const kind of KINDS)
    devices.push(await testing.emulate(kind, { inMemory: transport, address: addresses[kind] }));
  const place = { description: 'Downtown', coordinates: { latitude: 45.5, longitude: -122.6 } };
  const inventory = [
    ...KINDS.map((kind) => ({ name: kind, kind, address: addresses[kind], ...place })),
    { name: 'silent/1', kind: 'signal', address: 'pmpp+tcp://line.test:4001?drop=1', timeoutMs: 50, retries: 0 },
  ];
  const history = await manager.History.open(file);
  const fleet = new manager.Fleet(inventory, { history, transport });
  const socket = createSocket('udp4');
  const visit = await attach?.(fleet);
  try {
    const port = Number(/\d+$/.exec(await fleet.listenForTraps('127.0.0.1:0'))![0]);
    const trap = () => {
      socket.send(TRAP, port, '127.0.0.1');
      return once(fleet, 'trap', { signal: AbortSignal.timeout(30_000) });
    };
    const origin = { source: 'http', actor: 'operator', id: 'job-17' };
    await fleet.command('sign', { show: 'ROAD WORK', minutes: 30, priority: 100 }, origin);
    fleet.start();
    await until('the first polls', () => fleet.devices.every(({ state }) => state !== 'unknown'));
    await trap();
    await fleet.command('signal', { set: { 'phaseWalk.2': 9 } }, origin);
    await fleet.command('signal', { set: { 'phaseWalk.99': 9 } }, origin);
    await fleet.command('signal', { blank: true }, origin);
    await history.flush();
    await visit?.look();
    await fleet.command('sign', { blank: true }, origin);
    fleet.reload(inventory.slice(1));
    await trap();
  } finally {
    socket.close();
    await fleet.close();
    await visit?.close();
    await history.close();
    for (const device of devices) await device.close();
  }
}
