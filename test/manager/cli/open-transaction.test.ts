import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { connect } from '../../../manager/client/manager.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { backupText } from '../backup/rig.ts';
import { jsonLines, town } from '../fleet/rig.ts';

const objects = { 'phaseYellowChange.2': 40 };

describe('the command line, on a device whose transaction was abandoned', () => {
  async function abandoned() {
    const device = await emulate('signal', { objects });
    onTestFinished(() => device.close());
    const run = (command: string, ...args: string[]) => ntcip([command, device.address, ...args]);
    expect(await run('set', 'dbCreateTransaction=transaction')).toMatchObject({ status: 0, stderr: '' });
    const file = join(scratchFolder(), 'patch.yaml');
    writeFileSync(file, backupText('signal', 'phaseYellowChange.2: 50'));
    return { device, run, file };
  }

  it.each(['snmp', 'sfmp', 'stmp'])('says that a set by %s is not in force, and keeps status 0', async (protocol) => {
    const { device, run } = await abandoned();
    const { status, stdout, stderr } = await run('set', 'phaseYellowChange.2=50', '--json', '--protocol', protocol);
    expect([status, device.get('phaseYellowChange.2')]).toEqual([0, 40]);
    expect(stderr).toContain('phaseYellowChange.2: buffered, not in force');
    expect(jsonLines(stdout)).toMatchObject([{ value: 50, buffered: true }]);
  });

  it('marks only the values that wait, and none once the transaction is gone', async () => {
    const { run } = await abandoned();
    const set = async () => jsonLines((await run('set', 'phaseWalk.2=9', 'systemPatternControl=0', '--json')).stdout);
    expect((await set()).map(({ buffered }) => buffered)).toEqual([true, undefined]);
    await run('set', 'dbCreateTransaction=normal');
    expect((await set()).map(({ buffered }) => buffered)).toEqual([undefined, undefined]);
  });

  it('says that a block is not in force, with a schema or without', async () => {
    const { device } = await abandoned();
    const schema = join(scratchFolder(), 'pair.asn');
    writeFileSync(schema, 'Pair ::= SEQUENCE { a INTEGER (0..16), b INTEGER (0..16) }');
    for (const args of [
      ['overlapIncludedPhases.1', '--value', '{ a 1, b 2 }', '--schema', schema, '--type', 'Pair'],
      ['ascBlockData', '--value', '00 09 01 01 01 01 020102 00 00 00 00'],
    ]) {
      const { status, stdout, stderr } = await ntcip(['block', 'set', device.address, ...args, '--json']);
      expect([status, jsonLines(stdout)[0].buffered]).toEqual([0, true]);
      expect(stderr).toContain('buffered, not in force');
      expect(device.get('overlapIncludedPhases.1')).toHaveLength(0);
    }
  });

  it('changes no field of a standard block, whose row may have values waiting', async () => {
    const { device } = await abandoned();
    const { status, stderr } = await ntcip(['block', 'set', device.address, 'phase', 'phaseWalk.2=9']);
    expect([status, stderr]).toEqual([1, expect.stringContaining('has a transaction open already')]);
  });

  it('warns in a backup and a diff', async () => {
    const { run, file } = await abandoned();
    expect((await run('backup', '-', '--only', 'phaseWalk')).stderr).toContain('has a transaction open');
    expect((await run('diff', file, '--only', 'phaseYellowChange')).stderr).toContain('has a transaction open');
  });

  it('fails a restore, and its dry run, unless told to discard', async () => {
    const { device, run, file } = await abandoned();
    expect((await run('restore', file, '--dry-run')).status).toBe(1);
    expect((await run('restore', file)).status).toBe(1);
    expect((await run('restore', file, '--discard-open')).status).toBe(0);
    expect(device.get('phaseYellowChange.2')).toBe(50);
  });
});

describe('a command of the fleet', () => {
  async function signal() {
    const rig = town();
    const { devices, settings } = await rig.devices('signal', 1, { objects });
    const fleet = rig.fleet(settings);
    const other = connect(devices[0].address, rig);
    onTestFinished(() => other.close());
    const set = (values) => rig.clock.until(fleet.command('signal1', { set: values }, { source: 'http' }));
    const order = (value: number) => rig.clock.until(other.set([['dbCreateTransaction', value]]));
    return { clock: rig.clock, device: devices[0], set, order };
  }

  it("leaves nothing in another manager's transaction", async () => {
    const { clock, device, set, order } = await signal();
    await order(2);
    expect(await set({ 'phaseYellowChange.2': 50 })).toMatchObject({ outcome: 'rejected', code: 'transaction-open' });
    expect(await set({ systemPatternControl: 0 })).toEqual({ outcome: 'done' });
    await order(3);
    await clock.advance(5000);
    await order(1);
    expect(device.get('phaseYellowChange.2')).toBe(40);
    expect(await set({ 'phaseYellowChange.2': 50 })).toEqual({ outcome: 'done' });
  });

  it('can fill and commit a transaction of its own, and is not done before that', async () => {
    const { clock, device, set } = await signal();
    await set({ dbCreateTransaction: 'transaction' });
    expect(await set({ 'phaseYellowChange.2': 50 })).toMatchObject({ outcome: 'unconfirmed', code: 'buffered' });
    await set({ dbCreateTransaction: 'verify' });
    await clock.advance(5000);
    expect(await set({ dbCreateTransaction: 'normal' })).toEqual({ outcome: 'done' });
    expect(device.get('phaseYellowChange.2')).toBe(50);
  });
});
