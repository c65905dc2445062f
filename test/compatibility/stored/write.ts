import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FIXTURES, type Kit, KINDS, output } from '../kit.ts';
import { runTown } from '../town.ts';
import { configure } from './settings.ts';
import { CENTRAL, startDevice } from './state.ts';

/** Has a release store everything that it can store. */
export async function writeStored(kit: Kit, folder: string) {
  cpSync(join(FIXTURES, 'inputs'), folder, { recursive: true });
  for (const kind of KINDS) {
    const at = (name: string) => join(folder, kind, name);
    (await startDevice(kit, kind, at('untouched'))).stop();

    const { agent, clock, stop } = await startDevice(kit, kind, at('stopped'));
    agent.restart();
    const link = await kit.agent.listen('udp://127.0.0.1:0', agent);
    const [address] = link.addresses;
    await configure(kit, kind, address, async (...args) => {
      // A transaction is verified on the device's clock.
      const ticks = setInterval(() => clock.advance(100), 20);
      await output(kit, ['set', address, ...args], CENTRAL).finally(() => clearInterval(ticks));
      clock.advance(1000);
    });
    await output(kit, ['backup', address, at('backup.yaml'), '--secrets'], CENTRAL);
    writeFileSync(at('backup.yaml.gz'), gzipSync(readFileSync(at('backup.yaml'))));
    rmSync(at('backup.yaml'));
    // Every write is synced, so this is what a power cut would leave: a journal.
    cpSync(at('stopped/state'), at('killed/state'));
    await link.close();
    stop();
    for (const state of ['untouched', 'stopped']) {
      for (const name of readdirSync(at(state))) if (!name.startsWith('state')) rmSync(at(`${state}/${name}`));
    }
  }
  await runTown(kit, join(folder, 'history.db'));
}
