import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { findTool, ROOT } from '../support/needs.ts';

// npm run build && npx tsx test/bench/fleet.ts [DEVICES[,DEVICES...]] [SECONDS] [--no-mqtt] [--no-db] [--profile DIR]
//
// The built `ntcip fleet` polls emulated signals with random traffic, ten objects each, every second, and publishes to
// mosquitto and writes its history. The counts cover the whole run, start included. It reads /proc, so it needs Linux.

/** Below the range from which Linux hands out source ports. */
const FIRST_PORT = 10_000;
const BROKER_PORT = 9_883;
const DEVICES_PER_AGENT = 10_000;
const TICKS_PER_SECOND = 100;

export interface FleetRun {
  devices: number;
  seconds: number;
  mqtt?: boolean;
  db?: boolean;
  /** A folder for the manager's CPU profile. */
  profile?: string;
  /** Where the built programs are. */
  dist?: string;
}

function launch(file: string, args: string[], ready?: RegExp) {
  const child = spawn(file, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  const tail = { stdout: '', stderr: '' };
  const ended = new Promise((resolve) => child.on('close', resolve));
  const started = new Promise<void>((resolve, reject) => {
    for (const name of ['stdout', 'stderr'] as const) {
      child[name].setEncoding('utf8').on('data', (text) => {
        if (ready?.test(text)) resolve();
        tail[name] = (tail[name] + text).slice(-4000);
      });
    }
    child.on('error', reject);
    void ended.then(() => reject(new Error(`${file} ended early: ${tail.stderr}`)));
  });
  return { child, tail, started, ended };
}

function usageOf(pid: number) {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const kib = Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]);
  return { cpuSeconds: (Number(stat[11]) + Number(stat[12])) / TICKS_PER_SECOND, rssMiB: Math.round(kib / 1024) };
}

export async function benchFleet({
  devices,
  seconds,
  mqtt = true,
  db = true,
  profile,
  dist = join(ROOT, 'dist'),
}: FleetRun) {
  const folder = mkdtempSync(join(tmpdir(), 'ntcip-bench-'));
  const running: ReturnType<typeof launch>[] = [];
  const run = async (...args: Parameters<typeof launch>) => {
    const program = launch(...args);
    running.push(program);
    await program.started;
    return program;
  };
  try {
    const rows = Array.from({ length: devices }, (_, i) => `Signal ${i + 1},127.0.0.1:${FIRST_PORT + i},signal\n`);
    writeFileSync(join(folder, 'city.csv'), `name,address,device\n${rows.join('')}`);
    for (let first = 0; first < devices; first += DEVICES_PER_AGENT) {
      const count = Math.min(DEVICES_PER_AGENT, devices - first);
      const options = `--device signal --traffic random --seed ${first + 1} --count ${count} --listen 127.0.0.1:${FIRST_PORT + first}`;
      await run(process.execPath, [join(dist, 'agent/cli/main.js'), ...options.split(' ')], /listening/);
    }
    const agents = [...running];
    if (mqtt) await run(findTool('mosquitto') ?? 'mosquitto', ['-p', `${BROKER_PORT}`], / running/);
    const args = [
      ...(profile ? ['--cpu-prof', '--cpu-prof-dir', profile] : []),
      ...[join(dist, 'manager/cli/main.js'), 'fleet', join(folder, 'city.csv'), '--json', '--for', `${seconds + 0.5}s`],
      ...(mqtt ? ['--mqtt', `mqtt://127.0.0.1:${BROKER_PORT}`] : []),
      ...(db ? ['--db', join(folder, 'city.db')] : []),
    ];
    const manager = await run(process.execPath, args, /"polling"/);
    const began = performance.now();
    const samples = [];
    for (let second = 0; second <= seconds; second++) {
      await sleep(began + 1000 * second - performance.now());
      const agentSeconds = agents.reduce((sum, { child }) => sum + usageOf(child.pid!).cpuSeconds, 0);
      samples.push({ second, ...usageOf(manager.child.pid!), agentSeconds });
    }
    await manager.ended;
    const { summary } = JSON.parse(manager.tail.stdout.trimEnd().split('\n').at(-1)!);
    return report(samples, summary, db ? statSync(join(folder, 'city.db')).size : 0);
  } finally {
    for (const { child } of running) child.kill();
    await Promise.all(running.map(({ ended }) => ended));
    rmSync(folder, { recursive: true, force: true });
  }
}

function report(
  samples: { second: number; cpuSeconds: number; rssMiB: number; agentSeconds: number }[],
  summary: Record<string, number> & Record<'mqtt' | 'history', Record<string, number>>,
  historyBytes: number,
) {
  const [first, middle, last] = [samples[0], samples[samples.length >> 1], samples.at(-1)!];
  const round = (value: number, digits = 2) => Number(value.toFixed(digits));
  const cores = (from: typeof first, key: 'cpuSeconds' | 'agentSeconds') =>
    round((last[key] - from[key]) / (last.second - from.second));
  const { devices, polls, failed, shed, lateP99Ms, lateMaxMs, changes, mqtt, history } = summary;
  return {
    devices,
    seconds: last.second,
    polls,
    failedPercent: round((100 * failed) / polls, 4),
    shedPercent: round((100 * shed) / (polls + shed), 4),
    lateP99Ms,
    lateMaxMs,
    cores: cores(first, 'cpuSeconds'),
    coresInSecondHalf: cores(middle, 'cpuSeconds'),
    cpuMicrosecondsPerPoll: round((1e6 * (last.cpuSeconds - first.cpuSeconds)) / polls, 1),
    peakRssMiB: Math.max(...samples.map(({ rssMiB }) => rssMiB)),
    rssMiBByTenths: Array.from({ length: 10 }, (_, i) => samples[Math.round(((i + 1) * last.second) / 10)].rssMiB),
    agentCores: cores(first, 'agentSeconds'),
    changes,
    mqtt,
    history: history && { ...history, megabytes: round(historyBytes / 1e6, 1) },
  };
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  const flag = { type: 'boolean' } as const;
  const { positionals, values } = parseArgs({
    allowPositionals: true,
    options: { 'no-mqtt': flag, 'no-db': flag, profile: { type: 'string' }, dist: { type: 'string' } },
  });
  const [sizes = '1000,10000', seconds = '600'] = positionals;
  for (const devices of sizes.split(',').map(Number)) {
    const options = { mqtt: !values['no-mqtt'], db: !values['no-db'], profile: values.profile, dist: values.dist };
    console.log(JSON.stringify(await benchFleet({ devices, seconds: Number(seconds), ...options })));
  }
}
