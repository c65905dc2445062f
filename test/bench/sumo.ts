import { strictEqual } from 'node:assert/strict';
import { commandLine, runProgram } from '../support/programs.ts';
import { type Grid, makeGrid, statisticsIn, WITHOUT_SCHEMAS } from '../support/sumo.ts';
import { median, samplesInTurn } from './measure.ts';
import { reportRatio } from './report.ts';
import { hasTools, type Rig } from './rig.ts';

// An hour of 25 signals at --speed max, whole process and SUMO within it, beside SUMO with its own NEMA controllers.

const ROUNDS = 3;

const GRIDS: [string, Grid][] = [
  ['SUMO, 25 signals of four phases', { size: 5, trips: 3600, seconds: 3600 }],
  ['SUMO, 25 signals of eight phases', { size: 5, trips: 3600, seconds: 3600, wide: true }],
];

export function commandsFor(file: string) {
  const options = ['--device', 'signal', '--sumo', file, '--speed', 'max', '--listen', '127.0.0.1:0'];
  return {
    ours: [...commandLine('ntcip-agent'), ...options],
    theirs: ['sumo', '-c', file, '--no-step-log', ...WITHOUT_SCHEMAS],
  };
}

/** Seconds, as the shell counts them for a program and its children. */
async function time(command: string[], folder: string, trips: number) {
  const script = 'TIMEFORMAT="%R %U %S"; time "$@"';
  const { status, stderr } = await runProgram('bash', ['--norc', '-c', script, 'bench', ...command], {
    env: { LC_ALL: 'C' },
  });
  strictEqual(status, 0, stderr);
  strictEqual(statisticsIn(folder).arrived, trips);
  const [elapsed, user, system] = stderr.trim().split('\n').at(-1)!.split(' ').map(Number);
  return { elapsed, cpu: user + system };
}

export async function run({ folder }: Rig) {
  if (!hasTools('SUMO, 25 signals', 'sumo', 'netgenerate')) return;
  for (const [work, grid] of GRIDS) {
    const { ours, theirs } = commandsFor(makeGrid(folder, grid));
    const contenders = { ours: () => time(ours, folder, grid.trips), theirs: () => time(theirs, folder, grid.trips) };
    const samples = await samplesInTurn(ROUNDS, contenders, 0);
    for (const measure of ['cpu', 'elapsed'] as const) {
      const [a, b] = [samples.ours, samples.theirs].map((each) => median(each.map((sample) => sample[measure])));
      reportRatio(measure === 'cpu' ? `${work}, against SUMO alone` : 'The same in elapsed time', a, b, 's', 3);
    }
  }
}
