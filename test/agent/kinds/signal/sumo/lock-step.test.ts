import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, it } from 'vitest';
import { Catalog } from '../../../../../mibs/catalog/catalog.ts';
import { describeNeeding, ROOT } from '../../../../support/needs.ts';
import { commandLine, runProgram, scratchFolder } from '../../../../support/programs.ts';
import { COORDINATED, type Grid, makeGrid, MAXIMUMS, statisticsIn, WITHOUT_SCHEMAS } from '../../../../support/sumo.ts';
import { startAgent } from '../../../cli/start.ts';
import { askUdp } from '../../../peers.ts';
import { readReply, snmpRequest } from '../../../rig.ts';

const MAX = ['--speed', 'max'];
const MANUAL = ['--control', '127.0.0.1:0', '--clock', 'manual'];
const ONE = { size: 1, trips: 0, seconds: 0 };

function scenario(grid: Grid) {
  const folder = scratchFolder();
  const file = makeGrid(folder, grid);
  const read = (name: string) => readFileSync(join(folder, name), 'utf8');
  return {
    folder,
    read,
    ours: (args: string[], env = {}) =>
      startAgent(['--device', 'signal', '--sumo', file, '--listen', '127.0.0.1:0', ...args], {
        PATH: process.env.PATH,
        ...env,
      }),
    theirs: () => execFileSync('sumo', ['-c', file, ...WITHOUT_SCHEMAS], { stdio: 'pipe' }),
    /** Has SUMO record a signal's lamps. The result reads them, one state for each step. */
    watch(id: string) {
      const event = `<timedEvent type="SaveTLSStates" source="${id}" dest="lamps.xml"/></additional>`;
      writeFileSync(join(folder, 'grid.add.xml'), read('grid.add.xml').replace('</additional>', event));
      return () => [...read('lamps.xml').matchAll(/<tlsState .* state="(\w+)"/g)].map(([, state]) => state);
    },
  };
}

async function post(port: number, path: string, body: object) {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  return { status: response.status, ...(await response.json()) };
}

async function get(port: number, name: string) {
  return readReply(await askUdp(port, snmpRequest('get', [Catalog.builtIn.instance(name).oid]))).values[0];
}

describeNeeding(['sumo', 'netgenerate', 'netconvert', 'curl'], 'in step with SUMO', () => {
  it("loses within 15% of the time that SUMO's controller does, and ends when the last trip has", async () => {
    const { folder, ours, theirs } = scenario({ size: 3, closed: true, trips: 150, seconds: 300 });
    const { status, stdout, stderr } = await ours(MAX).ended;
    const port = Number(/:(\d+)/.exec(stdout)![1]);
    expect(stdout.split('\n').slice(1, -1)).toEqual(
      ['A1', 'B0', 'B1', 'B2', 'C1'].map((id, i) => `signal ${id} at udp://127.0.0.1:${port + i}`),
    );
    expect(stderr).toContain('not NEMA stay with SUMO and get no port: A0 (actuated), A2');
    const result = statisticsIn(folder);
    expect({ status, ...result }).toMatchObject({ status: 0, arrived: 150, mishaps: 0 });
    theirs();
    expect(Math.abs(result.timeLoss / statisticsIn(folder).timeLoss - 1)).toBeLessThan(0.15);
  });

  it.each(['TS2', 'Type 170'])(
    "shows the same lamps as SUMO's %s, second for second, once it is in step",
    async (controllerType) => {
      const parameters = { ...COORDINATED, controllerType, maxRecall: '1,2,3,4,5,6,7,8' };
      const options = { begin: 1000, end: 1540 };
      const { ours, theirs, watch } = scenario({
        ...ONE,
        size: 2,
        wide: true,
        parameters,
        maximums: MAXIMUMS,
        options,
      });
      const lamps = watch('A1');
      const lastCycle = () =>
        lamps()
          .slice(450)
          .map((state) => state.replace(/[^G]/g, '.'));
      await ours(MAX).ended;
      const shown = lastCycle();
      theirs();
      expect([shown.length, new Set(shown).size]).toEqual([90, 5]);
      expect(shown).toEqual(lastCycle());
    },
  );

  it("moves with the control port's clock, and takes calls from vehicles and from the test", async () => {
    const { folder, ours, watch, read } = scenario({ ...ONE, parameters: { minRecall: '' }, options: { end: 100 } });
    writeFileSync(
      join(folder, 'grid.rou.xml'),
      '<routes><trip id="v" depart="20" from="left0A0" to="A0right0"/></routes>',
    );
    const lamps = watch('A0');
    const agent = ours(MANUAL);
    const ports = await agent.ports();
    const [port, control] = [ports[0], ports.at(-1)!];
    const greensAfter = async (ms: number) => (
      await post(control, '/clock/advance', { ms }),
      get(port, 'phaseStatusGroupGreens.1')
    );
    expect([await greensAfter(30_000), await greensAfter(30_000)]).toEqual([0x22, 0x88]);
    await post(control, '/devices/1/inputs', { detector: 2, on: true });
    expect(await greensAfter(10_000)).toBe(0x22);
    const traffic = await fetch(`http://127.0.0.1:${control}/devices/1/traffic`);
    expect([traffic.status, (await traffic.json()).error]).toEqual([400, expect.stringContaining("is SUMO's")]);
    await post(control, '/devices/1/power', { on: false });
    expect(await post(control, '/clock/advance', { ms: 60_000 })).toMatchObject({
      status: 422,
      error: 'the simulation ended at 100 s',
    });
    expect(await agent.ended).toMatchObject({ status: 0 });
    expect([lamps().length, lamps().at(-1)]).toEqual([100, 's'.repeat(16)]);
    expect(read('statistics.xml')).toContain('inserted="1" running="0"');
  });

  it('follows real time, and has SUMO write its outputs when it is stopped', async () => {
    const { ours, watch, read } = scenario({ ...ONE, options: { end: 3600 } });
    const lamps = watch('A0');
    const agent = ours(['--control', '127.0.0.1:0']);
    const ports = await agent.ports();
    expect(await post(ports.at(-1)!, '/clock/advance', { ms: 1000 })).toMatchObject({ status: 409 });
    expect(`${Buffer.from(await get(ports[0], 'sysName.0'))}`).toBe('A0');
    expect(await agent.stop()).toMatchObject({ status: 0 });
    expect(lamps().length).toBeLessThan(60);
    expect(read('lamps.xml')).toContain('</tlsStates>');
  });

  it.each([MANUAL, ['--speed', '50']])('says so when SUMO dies under %s', async (...args) => {
    const { folder, ours, read } = scenario({ ...ONE, options: { end: 100_000 } });
    writeFileSync(join(folder, 'wrapper'), `#!/bin/sh\necho $$ >"${folder}/pid"\nexec sumo "$@"\n`, { mode: 0o755 });
    const agent = ours(args, { SUMO_BINARY: join(folder, 'wrapper') });
    await agent.ports();
    process.kill(Number(read('pid')), 'SIGKILL');
    expect(await agent.ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/SUMO was killed by SIGKILL.*\n$/),
    });
  });

  it("passes on SUMO's refusal, and notices a program that SUMO does not run", async () => {
    const { folder, ours } = scenario({ ...ONE, options: { 'tls.all-off': 'true' } });
    expect(await ours(MAX).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('runs its program "off"'),
    });
    writeFileSync(
      join(folder, 'grid.rou.xml'),
      '<routes><trip id="v" depart="0" from="nowhere" to="A0right0"/></routes>',
    );
    expect(await ours(MAX).ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/SUMO stopped with an error: .*nowhere/),
    });
  });

  it('has fewer stops on the example corridor once that is coordinated', async () => {
    const bin = scratchFolder();
    for (const name of ['ntcip', 'ntcip-agent'] as const) {
      const command = commandLine(name).map((word) => `'${word}'`);
      writeFileSync(join(bin, name), `#!/bin/sh\nexec ${command.join(' ')} "$@"\n`, { mode: 0o755 });
    }
    const env = { PATH: `${bin}${delimiter}${process.env.PATH}` };
    const { status, stdout, stderr } = await runProgram(join(ROOT, 'deploy/example/corridor/run.sh'), ['400'], { env });
    expect(status, stderr).toBe(0);
    const [free, coordinated] = [...stdout.matchAll(/: ([\d.]+) stops a trip/g)].map(([, stops]) => Number(stops));
    expect(coordinated).toBeLessThan(0.8 * free);
  });
});
