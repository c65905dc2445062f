import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AGENT_FILE, buildSingleFile } from '../../deploy/bundle/single-file.ts';
import { freePort } from '../support/programs.ts';
import { coresOf, median, samplesInTurn, usageOf } from './measure.ts';
import { amount, report, reportRatio } from './report.ts';
import { checkEcho, checkStatus, echoProgram, exchange, loadGenerator, SNMP_GET } from './requests.ts';
import { hasTools, type Rig } from './rig.ts';

// The single-file agent with one signal, beside a bare Node echo.

const STARTS = 41;
const REQUESTS = 500_000;
const SETTLE_MS = 10_000;
const IDLE_MS = 20_000;

const WITH_USER = `version: 1
snmpV3:
  users:
    - name: central
      access: read-write
      auth: { protocol: sha256, password: a long pass phrase }
      priv: { protocol: aes, password: another long one }
`;

interface Contender {
  args(port: number): string[];
  check(reply: Uint8Array): void;
}

/** Starts a server, and asks it every millisecond until it answers. */
async function launch(rig: Rig, { args, check }: Contender) {
  const port = await freePort();
  const began = performance.now();
  const program = rig.start(process.execPath, args(port));
  const reply = await exchange(port, SNMP_GET, 1);
  const start = { elapsedMs: performance.now() - began, cpuMs: usageOf(program).micros / 1000 };
  check(reply);
  return { ...program, ports: [port], start };
}

type Contenders = Record<'echo' | 'agent' | 'alone' | 'configured', Contender>;

async function measureStarts(rig: Rig, contenders: Contenders) {
  const startOf = (contender: Contender) => async () => {
    const server = await launch(rig, contender);
    await server.stop();
    return server.start;
  };
  const { echo, agent, alone, configured } = await samplesInTurn(STARTS, {
    echo: startOf(contenders.echo),
    agent: startOf(contenders.agent),
    alone: startOf(contenders.alone),
    configured: startOf(contenders.configured),
  });
  const compare = (work: string, ours: typeof echo, key: 'cpuMs' | 'elapsedMs', limit?: number) =>
    reportRatio(work, median(ours.map((each) => each[key])), median(echo.map((each) => each[key])), 'ms', limit);
  compare('Bundled agent, CPU to the first answer, against a bare Node echo', agent, 'cpuMs', 2);
  compare('The same, in elapsed time', agent, 'elapsedMs', 2);
  compare('The same, in CPU, without the saved code, as on another Node', alone, 'cpuMs');
  compare('The same, in CPU, with a configuration file that has an SNMPv3 user', configured, 'cpuMs');
}

async function measureMemory(rig: Rig, contenders: Contenders) {
  const load = loadGenerator(rig);
  const peakOf = async (contender: Contender) => {
    const server = await launch(rig, contender);
    await load(server, SNMP_GET, contender.check, REQUESTS);
    const { peakMiB } = usageOf(server);
    await server.stop();
    return peakMiB;
  };
  const echo = await peakOf(contenders.echo);
  const compare = (work: string, ours: number, limit?: number) =>
    report(work, ours - echo, 'MiB', limit, `${amount(ours, 'MiB')} against ${amount(echo, 'MiB')}`);
  compare("Bundled agent, peak RSS under load, above the echo's", await peakOf(contenders.agent), 20);
  compare('The same, with that configuration file', await peakOf(contenders.configured));
}

export async function run(rig: Rig) {
  await buildSingleFile(rig.folder);
  const [echo, config] = [echoProgram(rig), rig.file('agent.yaml', WITH_USER)];
  const [bundle, copy] = [AGENT_FILE, 'alone.cjs'].map((name) => join(rig.folder, name));
  copyFileSync(bundle, copy);
  const signal = (port: number, file = bundle) => [file, '--device=signal', `--listen=127.0.0.1:${port}`];
  const contenders = {
    echo: { args: (port: number) => [echo, `${port}`], check: checkEcho },
    agent: { args: (port: number) => [...signal(port), '--traffic=none'], check: checkStatus },
    alone: { args: (port: number) => [...signal(port, copy), '--traffic=none'], check: checkStatus },
    configured: { args: (port: number) => [...signal(port), '--traffic=none', '--config', config], check: checkStatus },
  };
  await measureStarts(rig, contenders);
  if (hasTools('Bundled agent, RSS under load', 'cc')) await measureMemory(rig, contenders);

  const idle = await rig.serve(process.execPath, [...signal(0), '--traffic=random']);
  await sleep(SETTLE_MS);
  const cores = await coresOf(idle, () => sleep(IDLE_MS));
  report('Bundled agent, share of a core with no requests', 100 * cores, '%', 1, 'timing random traffic');
}
