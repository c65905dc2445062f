import { strictEqual } from 'node:assert/strict';
import { runProgram } from '../support/programs.ts';
import { COORDINATED, type Grid, makeGrid, MAXIMUMS, statisticsIn } from '../support/sumo.ts';
import { amount, printRow } from './report.ts';
import { hasTools, type Rig } from './rig.ts';
import { commandsFor } from './sumo.ts';

// Mean time lost per trip under our controllers and under SUMO's own, on the same trips.

/** Near capacity, one run differs from the next by a quarter under either controller. */
const SEEDS = [1, 2, 3, 4, 5, 6];
const LIMIT_PERCENT = 15;

const FOUR = { size: 2, trips: 400, seconds: 900 };
const EIGHT = { size: 2, trips: 600, seconds: 900, wide: true };
const TYPE_170 = { ...COORDINATED, controllerType: 'Type 170', fixForceOff: 'true' };

const GRIDS: [string, Grid][] = [
  ['Four phases', FOUR],
  ['Four phases, light traffic', { ...FOUR, trips: 100 }],
  ['Four phases, steps of 0.1 s', { ...FOUR, options: { 'step-length': 0.1 } }],
  ['Three legs, and corners left to SUMO', { ...FOUR, size: 3, closed: true }],
  ['Eight phases', EIGHT],
  ['Eight phases, recall on 2 and 6', { ...EIGHT, parameters: { minRecall: '2,6' } }],
  ['Eight phases, no recall', { ...EIGHT, parameters: { minRecall: '' } }],
  ['Eight phases, fixed time', { ...EIGHT, parameters: { maxRecall: '1,2,3,4,5,6,7,8' }, maximums: MAXIMUMS }],
  ['Coordinated, TS 2', { ...EIGHT, parameters: COORDINATED, maximums: MAXIMUMS }],
  ['Coordinated, Type 170, fixed force-offs', { ...EIGHT, parameters: TYPE_170, maximums: MAXIMUMS }],
];

export async function run({ folder }: Rig) {
  if (!hasTools("Time lost, against SUMO's controller", 'sumo', 'netgenerate')) return;
  for (const [work, grid] of GRIDS) {
    const lost = { ours: 0, theirs: 0 };
    let mishaps = 0;
    for (const seed of SEEDS) {
      const commands = commandsFor(makeGrid(folder, { ...grid, seed }));
      for (const side of ['ours', 'theirs'] as const) {
        const { status, stderr } = await runProgram(commands[side][0], commands[side].slice(1));
        strictEqual(status, 0, stderr);
        const statistics = statisticsIn(folder);
        strictEqual(statistics.arrived, grid.trips);
        lost[side] += statistics.timeLoss / SEEDS.length;
        if (side === 'ours') mishaps += statistics.mishaps;
      }
    }
    const percent = 100 * (lost.ours / lost.theirs - 1);
    const missed = !(Math.abs(percent) <= LIMIT_PERCENT) || mishaps > 0;
    if (missed) process.exitCode = 1;
    printRow(
      work,
      `${percent > 0 ? '+' : ''}${percent.toFixed(1)}%`,
      `±${LIMIT_PERCENT}%${missed ? ', **missed**' : ''}`,
      `${amount(lost.ours, 's')} against ${amount(lost.theirs, 's')}${mishaps ? `; ${mishaps} collisions or teleports` : ''}`,
    );
  }
}
