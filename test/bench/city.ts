import { ok, strictEqual } from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { findTool } from '../support/needs.ts';
import { freePort } from '../support/programs.ts';
import { FIRST_PORT } from './emulator.ts';
import { usageOf } from './measure.ts';
import { Rig } from './rig.ts';

// `ntcip fleet` polls emulated signals with random traffic, ten objects each, every second, publishes to mosquitto and
// writes its history. Every figure covers the whole run, from the first poll.

const SIGNALS_PER_AGENT = 10_000;

export type CityRun = Awaited<ReturnType<typeof runCity>>;

async function startCity(rig: Rig, devices: number, seconds: number) {
  const rows = Array.from({ length: devices }, (_, i) => `Signal ${i + 1},127.0.0.1:${FIRST_PORT + i},signal\n`);
  const inventory = rig.file('city.csv', `name,address,device\n${rows.join('')}`);
  const agents = [];
  for (let first = 0; first < devices; first += SIGNALS_PER_AGENT) {
    const count = Math.min(SIGNALS_PER_AGENT, devices - first);
    agents.push(await rig.signals(count, 'random', FIRST_PORT + first, ['--seed', `${first + 1}`]));
  }
  const brokerPort = await freePort('tcp');
  await rig.serve(findTool('mosquitto')!, ['-p', `${brokerPort}`], / running/);
  const outlets = ['--mqtt', `mqtt://127.0.0.1:${brokerPort}`, '--db', join(rig.folder, 'city.db')];
  const args = ['fleet', inventory, '--json', '--for', `${seconds + 0.5}s`, ...outlets];
  return { agents, manager: await rig.serve('ntcip', args, /"polling"/) };
}

export function runCity(devices: number, seconds: number) {
  return Rig.use(async (rig) => {
    const { agents, manager } = await startCity(rig, devices, seconds);
    const began = performance.now();
    const samples = [];
    for (let second = 0; second <= seconds; second++) {
      await sleep(began + 1000 * second - performance.now());
      samples.push({ ...usageOf(manager), agents: agents.reduce((sum, agent) => sum + usageOf(agent).micros, 0) });
    }
    const { stdout } = await manager.ended;
    const { summary } = JSON.parse(stdout.trimEnd().split('\n').at(-1)!);
    const { polls, failed, shed, lateP99Ms, changes, mqtt, history } = summary;
    strictEqual(summary.devices, devices);
    ok(changes > devices && mqtt.published + mqtt.dropped >= changes, 'every change went to the broker');
    ok(history.written + history.dropped >= changes, 'every change went to the history');
    const [first, last] = [samples[0], samples[seconds]];
    return {
      ...({ polls, failed, shed, lateP99Ms, changes } as Record<string, number>),
      lostPercent: (100 * (failed + shed)) / (polls + shed),
      dropped: mqtt.dropped + history.dropped,
      cores: (last.micros - first.micros) / 1e6 / seconds,
      agentCores: (last.agents - first.agents) / 1e6 / seconds,
      peakMiB: last.peakMiB,
      rssMiBBySecond: samples.map(({ rssMiB }) => rssMiB),
    };
  });
}
