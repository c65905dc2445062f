import { spawnSync } from 'node:child_process';
import { cpus, loadavg } from 'node:os';
import { parseArgs } from 'node:util';
import { messageOf } from '../../codec/errors.ts';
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

const USAGE = `Usage: npm run bench [-- NAME... [--seconds N]]
  NAME       ${BENCHMARKS.join(', ')}; all of them unless told
  --seconds  the length of each run in fleet (600) and capacity (60)
The exit status is 1 if a target is missed or a check fails. See docs/performance.md.`;

function readArguments() {
  const { positionals, values } = parseArgs({ allowPositionals: true, options: { seconds: { type: 'string' } } });
  const unknown = positionals.find((name) => !BENCHMARKS.includes(name));
  if (unknown) throw new Error(`there is no benchmark named ${unknown}`);
  const seconds = values.seconds === undefined ? undefined : Number(values.seconds);
  if (seconds !== undefined && !(Number.isInteger(seconds) && seconds >= 10)) {
    throw new Error('--seconds is a whole number from 10');
  }
  if (process.platform !== 'linux') throw new Error('the benchmarks read /proc, so they need Linux');
  return { names: positionals.length > 0 ? positionals : BENCHMARKS, seconds };
}

/** Each benchmark has a process of its own, so that none inherits another's heap or compiled code. */
function runAll(names: string[], seconds?: number) {
  // NODE_EXTRA_CA_CERTS and its like slow every start alike, which would flatter the ratios.
  const plain = Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_'));
  const env = { ...Object.fromEntries(plain), NTCIP_TEST_BUILT: '1', NTCIP_BENCH_CHILD: '1' };
  const options = seconds ? ['--seconds', `${seconds}`] : [];
  const machine = `${cpus().length} × ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`;
  console.log(`Node ${process.version}, ${machine}\n\n${HEADING}`);
  for (const name of names) {
    const args = [...process.execArgv, process.argv[1], name, ...options];
    if (spawnSync(process.execPath, args, { env, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
  }
}

async function runOne(name: string, seconds?: number) {
  // An exit, unlike a signal, stops the programs that the benchmark started.
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));
  try {
    const { run } = await import(`./${name}.ts`);
    await Rig.use((rig) => run(rig, { seconds }));
  } catch (error) {
    printRow(name, '**failed**');
    console.error(error);
    process.exitCode = 1;
  }
}

try {
  const { names, seconds } = readArguments();
  if (process.env.NTCIP_BENCH_CHILD) await runOne(names[0], seconds);
  else runAll(names, seconds);
} catch (error) {
  console.error(`${messageOf(error)}\n${USAGE}`);
  process.exitCode = 2;
}
