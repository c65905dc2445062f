import { strictEqual } from 'node:assert/strict';
import type * as Testing from '../../agent/testing/index.ts';
import type * as Manager from '../../manager/index.ts';
import type * as Mibs from '../../mibs/index.ts';
import { cpuOf, inTurn } from './measure.ts';
import { reportRatio } from './report.ts';
import { built, type Rig } from './rig.ts';

// What ten times the work costs. The encoding rules and the fleet report their own growth.

const ROUNDS = 11;
const NODE = '1.3.6.1.4.1.32473';

/** Each sample does the smaller job ten times, so that both meet the garbage collector as often. */
async function compare(
  work: string,
  prepare: (size: number) => Promise<() => unknown>,
  rounds = ROUNDS,
  warmUpRounds?: number,
) {
  const [small, large] = [await prepare(1000), await prepare(10_000)];
  const { few, many } = await inTurn(
    rounds,
    {
      few: async () =>
        (await cpuOf(async () => {
          for (let i = 0; i < 10; i++) await small();
        })) / 10,
      many: () => cpuOf(large),
    },
    warmUpRounds,
  );
  reportRatio(`Growth: 10,000 ${work}, against 1,000`, many / 1000, few / 1000, 'ms', 12);
}

function mibOf(objects: number) {
  const define = (_: unknown, i: number) => `
    sample${i} OBJECT-TYPE
      SYNTAX INTEGER { off(1), on(2) } ACCESS read-write STATUS mandatory
      DESCRIPTION "Whether sample ${i} is switched on."
      ::= { samples ${i + 1} }`;
  return `SAMPLE-MIB DEFINITIONS ::= BEGIN
    IMPORTS enterprises FROM RFC1155-SMI OBJECT-TYPE FROM RFC-1212;
    samples OBJECT IDENTIFIER ::= { enterprises 32473 }
    ${Array.from({ length: objects }, define).join('\n')}
    END`;
}

export async function run(rig: Rig) {
  const { emulate, emulateMany } = await built<typeof Testing>('agent/testing');
  const { connect } = await built<typeof Manager>('manager');
  const { grid, loadCatalog, ntcip1202 } = await built<typeof Mibs>('mibs');

  await compare('objects walked, manager and agent together', async (rows) => {
    const column = {
      ...ntcip1202.maxPhases,
      name: 'sample',
      oid: `${NODE}.1`,
      column: true,
      syntax: { base: 'INTEGER' },
    } as const;
    const { address, transport, clock } = await emulate('signal', {
      inMemory: true,
      extend: (registry) => void registry.table(grid(rows)).indexes(column),
    });
    const client = connect(address, { transport, clock });
    return async () => {
      let count = 0;
      for await (const { value } of client.walk(NODE)) strictEqual(value, ++count);
      strictEqual(count, rows);
    };
  });

  await compare('objects of MIB text loaded', async (objects) => {
    const file = rig.file(`SAMPLE-${objects}.mib`, mibOf(objects));
    return async () => strictEqual((await loadCatalog([file])).find(`sample${objects - 1}`)?.oid, `${NODE}.${objects}`);
  });

  const startSignals = (count: number) => async () => {
    const signals = await emulateMany('signal', count, { inMemory: true, traffic: 'random' });
    signals[0].clock.advance(1000);
    strictEqual(signals[count - 1].get('phaseStatusGroupGreens.1'), 0b100010);
    await signals[0].close();
  };
  await compare('emulated signals started and run for a second', async (count) => startSignals(count), 3, 0);
}
