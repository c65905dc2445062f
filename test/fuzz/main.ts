import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { Command } from 'commander';
import { wholeNumber } from '../../manager/terminal/flags.ts';
import { Fuzzer } from './harness.ts';
import { TARGETS } from './targets/index.ts';

const NETWORK_RUNS = 1_000_000;
const OTHER_RUNS = 100_000;

const program = new Command('npm run fuzz --')
  .argument('[targets...]', `all unless named: network, other, ${Object.keys(TARGETS).join(', ')}`)
  .option('--runs <n>', 'inputs for each (default: a million if it faces the network)', wholeNumber(1, 2 ** 31 - 1))
  .option('--seed <n>', 'the same seed gives the same inputs', wholeNumber(0), 1)
  .option('--replay <file>', 'read one saved input again')
  .option('--output <folder>', 'for failing inputs', 'out/fuzz')
  .parse();
const { runs, seed, replay, output } = program.opts();

const names = (
  replay ? [basename(replay).split('.')[0]] : program.args.length > 0 ? program.args : ['network', 'other']
).flatMap((name) => {
  if (Object.hasOwn(TARGETS, name)) return name;
  if (name !== 'network' && name !== 'other') program.error(`there is no target ${name}; see --help`, { exitCode: 2 });
  return Object.keys(TARGETS).filter((each) => Boolean(TARGETS[each].network) === (name === 'network'));
});

const fuzzer = new Fuzzer({ output });
console.log('| Target | Inputs | Accepted | CPU seconds | Failures |\n|---|--:|--:|--:|--:|');
for (const name of names) {
  const { network, weight = 1 } = TARGETS[name];
  const inputs = replay
    ? { runs: 1, replay: readFileSync(replay) }
    : { runs: runs ?? (network ? NETWORK_RUNS : Math.ceil(OTHER_RUNS / weight)) };
  const result = await fuzzer.run({ name, seed, ...inputs });
  const accepted = `${Math.round((100 * result.accepted) / result.runs)}%`;
  const cells = [
    `\`${name}\``,
    result.runs.toLocaleString('en'),
    accepted,
    (result.cpuMs / 1000).toFixed(1),
    result.failures.length,
  ];
  console.log(`| ${cells.join(' | ')} |`);
  for (const { file, reason } of result.failures) console.error(`${file}: ${reason}`);
  if (result.failures.length > 0) process.exitCode = 1;
}
await fuzzer.close();
