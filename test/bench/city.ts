import { ok, strictEqual } from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { findTool } from '../support/needs.ts';
import { freePort } from '../support/programs.ts';
import { FIRST_PORT } from './emulator.ts';
import { usageOf } from './measure.ts';
import { Rig, type Server } from './rig.ts';

// `ntcip fleet` polls signals every second with its alarms on, publishes to mosquitto and writes its history.

/** Each program has a loopback address of its own, since ports and file descriptors run out. */
const PER_PROGRAM = 10_000;
/** The fleet is steady so long after its last set-up of STMP. */
const SETTLE_SECONDS = 3;
const SET_UP = /"stmp":(\d+),"msg":"STMP is set up/;

/** Devices on consecutive ports, and the programs that answer for them. */
export interface City {
  readonly devices: number;
  readonly programs: Server[];
}

export type FleetRun = Awaited<ReturnType<typeof runFleet>>;

const beside = (name: string) => fileURLToPath(new URL(name, import.meta.url));

const hostOf = (device: number) => `127.0.0.${1 + Math.floor(device / PER_PROGRAM)}`;

function inventoryOf(rig: Rig, devices: number, firstPort: number) {
  const rows = Array.from(
    { length: devices },
    (_, i) => `Signal ${i + 1},${hostOf(i)}:${firstPort + (i % PER_PROGRAM)},signal\n`,
  );
  return rig.file('city.csv', `name,address,device\n${rows.join('')}`);
}

async function inParts(devices: number, serve: (host: string, count: number, first: number) => Promise<Server>) {
  const programs = [];
  for (let first = 0; first < devices; first += PER_PROGRAM) {
    programs.push(await serve(hostOf(first), Math.min(PER_PROGRAM, devices - first), first));
  }
  return programs;
}

/** With random traffic, and no dynamic objects yet. */
export async function emulatedCity(rig: Rig, devices: number): Promise<City> {
  const programs = await inParts(devices, (host, count, first) => {
    const options = `--device signal --count ${count} --traffic random --listen ${host}:${FIRST_PORT} --seed ${first + 1}`;
    return rig.serve('ntcip-agent', options.split(' '));
  });
  return { devices, programs };
}

/** A C program that answers on every port as one emulated signal does, which holds its definition already. */
export async function mirroredCity(rig: Rig, devices: number): Promise<City> {
  const mirror = join(rig.folder, 'mirror');
  execFileSync('cc', ['-O2', '-o', mirror, beside('mirror.c')]);
  const signal = await rig.signals(1, 'none');
  const [port] = signal.ports;
  await rig.start('ntcip', ['fleet', inventoryOf(rig, 1, port), '--for', '2s']).ended;
  const mirrors = await inParts(devices, (host, count) =>
    rig.serve(mirror, [`${port}`, host, `${FIRST_PORT}`, `${count}`]),
  );
  return { devices, programs: [signal, ...mirrors] };
}

/** Every figure but `steadyMicros` covers the whole run, from the first poll. */
export function runFleet({ devices, programs }: City, seconds: number, more: string[] = []) {
  return Rig.use(async (rig) => {
    const brokerPort = await freePort('tcp');
    await rig.serve(findTool('mosquitto')!, ['-p', `${brokerPort}`], / running/);
    const outlets = ['--mqtt', `mqtt://127.0.0.1:${brokerPort}`, '--db', join(rig.folder, 'city.db')];
    const args = [
      'fleet',
      inventoryOf(rig, devices, FIRST_PORT),
      '--json',
      '--for',
      `${seconds + 1}s`,
      ...outlets,
      ...more,
    ];
    const launched = performance.now();
    const manager = await rig.serve('ntcip', args, /"polling"/);
    const began = performance.now();
    let setUp = { seconds: Infinity, stmp: 0, steadyFrom: Infinity };
    manager.child.stderr.on('data', () => {
      const stmp = setUp.stmp === 0 && SET_UP.exec(manager.output.stderr)?.[1];
      const now = performance.now();
      const steadyFrom = Math.ceil((now - began) / 1000) + SETTLE_SECONDS;
      if (stmp) setUp = { seconds: (now - launched) / 1000, stmp: Number(stmp), steadyFrom };
    });
    const online = new Set();
    let readSeconds = Infinity;
    createInterface(manager.child.stdout).on('line', (line) => {
      if (line.includes('"state":"online"')) online.add(JSON.parse(line).name);
      if (online.size === devices) readSeconds = Math.min(readSeconds, (performance.now() - launched) / 1000);
    });
    const samples = [];
    for (let second = 0; second <= seconds; second++) {
      await sleep(began + 1000 * second - performance.now());
      const theirs = programs.reduce((sum, program) => sum + usageOf(program).micros, 0);
      samples.push({ ...usageOf(manager), theirs, at: performance.now() });
    }
    const { stdout } = await manager.ended;
    const { summary } = JSON.parse(stdout.trimEnd().split('\n').at(-1)!);
    const { polls, failed, shed, lateP99Ms, changes, mqtt, history } = summary;
    strictEqual(summary.devices, devices);
    ok(changes > devices && mqtt.published + mqtt.dropped >= changes, 'every change went to the broker');
    ok(history.written + history.dropped >= changes, 'every change went to the history');
    const [first, last] = [samples[0], samples[seconds]];
    const steady = setUp.steadyFrom < seconds ? samples[setUp.steadyFrom] : undefined;
    return {
      ...({ polls, failed, shed, lateP99Ms, changes } as Record<
        'polls' | 'failed' | 'shed' | 'lateP99Ms' | 'changes',
        number
      >),
      lostPercent: (100 * (failed + shed)) / (polls + shed),
      dropped: mqtt.dropped + history.dropped,
      /** From the launch of the process. Infinity unless every device came to be polled by STMP. */
      stmpSeconds: setUp.stmp === devices ? setUp.seconds : Infinity,
      /** From the launch of the process until each device has answered its first poll. */
      readSeconds,
      stmpDevices: setUp.stmp,
      /** CPU for each poll that was due. NaN if the run ended before it was steady. */
      steadyMicros: steady ? (last.micros - steady.micros) / ((devices * (last.at - steady.at)) / 1000) : NaN,
      cores: (last.micros - first.micros) / 1e6 / seconds,
      theirCores: (last.theirs - first.theirs) / 1e6 / seconds,
      peakMiB: last.peakMiB,
    };
  });
}

/** The peer: a Node socket that polls the same ports at the same pace, and decodes nothing. */
export function runBareSocket({ devices }: City, seconds: number) {
  return Rig.use(async (rig) => {
    const args = [beside('bare-poller.js'), `${FIRST_PORT}`, `${PER_PROGRAM}`, `${devices}`, `${seconds}`];
    const { stdout, stderr } = await rig.start(process.execPath, args).ended;
    ok(stdout, stderr);
    const { sent, answered, micros, peakMiB } = JSON.parse(stdout);
    ok(answered > 0.9 * sent, 'the devices answered the bare socket');
    return { micros: micros / sent, lostPercent: (100 * (sent - answered)) / sent, peakMiB: peakMiB as number };
  });
}
