import { Random } from '../../agent/emulator/random.ts';
import { connect } from '../../manager/client/manager.ts';
import { start } from '../support/programs.ts';

const PLANS = Array.from({ length: 8 }, (_, i) => i + 1);
/** Each group is only ever written whole, with one number throughout. */
const DIRECT = PLANS.map((row) => `timeBaseScheduleDate.${row}`);
const BUFFERED = PLANS.map((row) => `timeBaseScheduleDate.${row + PLANS.length}`);

async function writeDirectly(client, number) {
  await client.set(DIRECT.map((name) => [name, number]));
}

async function writeInTransaction(client, number) {
  await client.set([['dbCreateTransaction', 'transaction']]);
  for (const name of BUFFERED) await client.set([[name, number]]);
  await client.set([['dbCreateTransaction', 'verify']]);
  while ((await client.get('dbCreateTransaction')) !== 6);
  await client.set([['dbCreateTransaction', 'normal']]);
}

/** Kills an agent with SIGKILL again and again while it is being written to, and checks what each restart finds. */
export async function killDuringWrites(folder: string, kills: number, seed = 1) {
  const random = new Random(seed);
  const groups = [
    { names: DIRECT, write: writeDirectly, acknowledged: 0, attempted: 0 },
    { names: BUFFERED, write: writeInTransaction, acknowledged: 0, attempted: 0 },
  ];
  const tally = { kills, acknowledged: 0, lost: 0, halves: 0, uncleanStarts: 0 };
  for (let round = 0; round <= kills; round++) {
    const agent = start('ntcip-agent', ['--device', 'signal', '--listen', 'udp://127.0.0.1:0', '--state', folder]);
    const [address] = await agent.prints(/udp:\/\/127\.0\.0\.1:\d+/);
    const client = connect(address, { timeoutMs: 10_000, retries: 0 });
    if (/damaged|corrupt/.test(agent.output.stderr)) tally.uncleanStarts++;
    for (const group of groups) {
      const found = new Set(await client.get(group.names));
      const [number] = found;
      if (found.size > 1) tally.halves++;
      if (number !== group.acknowledged && number !== group.attempted) tally.lost++;
      group.acknowledged = group.attempted = number;
    }
    const killed = agent.ended.then(() => client.close());
    // The kill comes a few writes in, at a moment that has nothing to do with where a request stands.
    const fuse = round === kills ? 0 : random.integer(2, 40);
    try {
      for (let step = 0; ; step++) {
        if (step === fuse) setTimeout(() => agent.stop('SIGKILL'), random.integer(0, 5));
        const group = groups[random.integer(0, 1)];
        await group.write(client, ++group.attempted);
        group.acknowledged = group.attempted;
        tally.acknowledged++;
      }
    } catch (error) {
      if (!agent.child.killed) throw (await agent.stop('SIGKILL'), error);
    }
    await killed;
  }
  return tally;
}
