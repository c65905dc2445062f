import { strictEqual } from 'node:assert/strict';
import { join } from 'node:path';
import { ROOT } from '../support/needs.ts';
import { commandLine, runProgram } from '../support/programs.ts';
import { inTurn } from './measure.ts';
import { reportRatio } from './report.ts';
import type { Rig } from './rig.ts';

// The whole of `ntcip get`, beside `node -e 0`.

const ROUNDS = 21;
const STARTS = 5;

/** Milliseconds of CPU for each run of a program, as the shell counts them. */
async function cpuPerRun(command: string[], expected: string) {
  const script = `for ((i = 0; i < ${STARTS}; i++)); do "$@" || exit; done; times >&2`;
  const { stdout, stderr } = await runProgram('bash', ['--norc', '-c', script, 'bench', ...command]);
  strictEqual(stdout, expected.repeat(STARTS), stderr);
  const [, , user, system] = [...stderr.matchAll(/(\d+)m([\d.,]+)s/g)].map(
    ([, minutes, seconds]) => 60 * Number(minutes) + Number(seconds.replace(',', '.')),
  );
  return (1000 * (user + system)) / STARTS;
}

export async function run(rig: Rig) {
  const [port] = (await rig.signals(1, 'none')).ports;
  const get = (program: string[]) => () =>
    cpuPerRun(
      [...program, 'get', `127.0.0.1:${port}`, 'phaseStatusGroupGreens.1'],
      'phaseStatusGroupGreens.1 = 34 (phases 2, 6)\n',
    );
  const cpu = await inTurn(ROUNDS, {
    node: () => cpuPerRun([process.execPath, '-e', '0'], ''),
    get: get(commandLine('ntcip')),
    modules: get([process.execPath, join(ROOT, 'dist/manager/cli/main.js')]),
  });
  reportRatio('`ntcip get`, whole process, against `node -e 0`', cpu.get, cpu.node, 'ms', 2.5);
  reportRatio('The same without its launcher, from ES modules', cpu.modules, cpu.node, 'ms');
}
