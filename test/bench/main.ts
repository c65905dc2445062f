import { spawnSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '../../codec/errors.ts';
import { builtBenchmark, ON_PLAIN_NODE } from './plain-node.ts';
import { HEADING, printRow } from './report.ts';
import { Rig } from './rig.ts';

const BENCHMARKS = [
  'agent',
  'manager',
  'oer',
  'rules',
  'bundle',
  'command',
  'backup',
  'emulator',
  'spat',
  'sumo',
  'sumo-peer',
  'growth',
  'flood',
  'fleet',
  'capacity',
];

const USAGE = `Usage: npm run bench [-- NAME... [--seconds N] [--devices N]]
  NAME       ${BENCHMARKS.join(', ')}; all of them unless told
  --seconds  the length of each run in fleet (240) and capacity (60)
  --devices  the size of the fleet in fleet (10000), and the first size that capacity tries (15000)
The exit status is 1 if a target is missed or a check fails. See docs/performance.md.`;

type Sizes = { seconds?: number; devices?: number };

function whole(name: string, text: string | undefined, least: number) {
  if (text === undefined) return undefined;
  if (!/^\d+$/.test(text) || Number(text) < least) throw new Error(`--${name} is a whole number from ${least}`);
  return Number(text);
}

function readArguments() {
  const { positionals, values } = parseArgs({
    allowPositionals: true,
    options: { seconds: { type: 'string' }, devices: { type: 'string' } },
  });
  const unknown = positionals.find((name) => !BENCHMARKS.includes(name));
  if (unknown) throw new Error(`there is no benchmark named ${unknown}`);
  const sizes = { seconds: whole('seconds', values.seconds, 10), devices: whole('devices', values.devices, 1000) };
  if (process.platform !== 'linux') throw new Error('the benchmarks read /proc, so they need Linux');
  return { names: positionals.length > 0 ? positionals : BENCHMARKS, sizes };
}

/** Each benchmark has a process of its own, so that none inherits another's heap or compiled code. */
function runAll(names: string[], sizes: Sizes) {
  // NODE_EXTRA_CA_CERTS and its like slow every start alike, which would flatter the ratios.
  const plain = Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_'));
  const env = { ...Object.fromEntries(plain), NTCIP_TEST_BUILT: '1', NTCIP_BENCH_CHILD: '1' };
  const options = Object.entries(sizes).flatMap(([name, value]) => (value ? [`--${name}`, `${value}`] : []));
  const machine = `${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`;
  console.log(`Node ${process.version}, ${machine}\n\n${HEADING}`);
  for (const name of names) {
    const args = ON_PLAIN_NODE.includes(name)
      ? [builtBenchmark(name)]
      : [...process.execArgv, process.argv[1], name, ...options];
    if (spawnSync(process.execPath, args, { env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
}

async function runOne(name: string, sizes: Sizes) {
  // An exit, unlike a signal, stops the programs that the benchmark started.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
  try {
    const { run } = await import(`./${name}.ts`);
    await Rig.use((rig) => run(rig, sizes));
  } catch (error) {
    printRow(name, '**failed**');
    console.error(error);
    process.exitCode = 1;
  }
}

try {
  const { names, sizes } = readArguments();
  if (process.env.NTCIP_BENCH_CHILD) await runOne(names[0], sizes);
  else runAll(names, sizes);
} catch (error) {
  console.error(`${messageOf(error)}\n${USAGE}`);
  process.exitCode = 2;
}
