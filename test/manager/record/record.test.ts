import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Varbind } from '../../../codec/ntcip/snmp/message.ts';
import { connect } from '../../../manager/kinds/connect.ts';
import { recordDevice } from '../../../manager/record/record.ts';
import { readObjects } from '../../../manager/web/objects.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';
import { collect, rig } from '../client/rig.ts';
import { type Habits, integer, oddDevice, text } from './device.ts';

const NTCIP = '1.3.6.1.4.1.1206.4';
const UNIT = `${NTCIP}.2.1.3`;
const ENTRY = '1.3.6.1.4.1.99999.1.1';
const cell = (column: number, row: number) => `${ENTRY}.${column}.${row}`;
const TABLE = [1, 2, 3].flatMap((column) => [1, 2, 3, 40].map((row) => cell(column, row)));
const ALL = ['1.0.15628.4.1.1.0', '1.0.15628.4.1.3.0', '1.3.6.1.2.1.1.7.0', ...TABLE, '1.3.111.2.1.0', '2.5.1.0'];
const QUICK = ['--timeout', '100ms', '--retries', '0'];
const lines = (output: string) => output.split('\n').filter((line) => line && !line.startsWith('#'));
const oidsIn = (output: string) => lines(output).map((line) => line.split('|')[0]);

async function record(objects: Varbind[], flags: string[] = [], habits: Habits = {}) {
  const { address, touched } = await oddDevice(objects, habits);
  const file = join(scratchFolder(), 'device.snmprec');
  const result = await ntcip(['record', address, file, ...flags]);
  return { ...result, file, touched, saved: readFileSync(file, 'utf8') };
}

describe.each(['1', '2c'])('an odd device in version %s', (version) => {
  const next = { [cell(2, 1)]: cell(2, 3), [cell(2, 3)]: cell(2, 2), [cell(2, 2)]: cell(2, 40) };
  const failing = (...genErr: string[]) =>
    [{ genErr }, genErr, new RegExp(`including ${genErr.at(-1)}.*genErr`)] as const;
  it.each<readonly [string, Habits, readonly string[], RegExp]>([
    ['objects outside 1.3.6.1', {}, [], /^$/],
    ['rows out of order', { next }, [], /out of order/],
    ['no get-bulk', { noBulk: true }, [], version === '1' ? /^$/ : /get-bulk/],
    ['a bad row', ...failing(cell(2, 2))],
    ['a bad row after a gap', ...failing(cell(2, 40))],
    ['a bad first row in each column', ...failing(cell(1, 1), cell(2, 1), cell(3, 1))],
    ['a bad column', ...failing(...TABLE.slice(4, 8))],
    ['a bad first object', ...failing(ALL[0])],
    ['a bad last object in its tree', ...failing('1.3.111.2.1.0')],
    ['silence about a row', { silentOn: [cell(2, 2)] }, [cell(2, 2)], /does not answer/],
  ])('is walked and recorded despite %s', async (_, habits, lost, message) => {
    const silent = habits.noBulk || habits.silentOn;
    const flags = ['--snmp-version', version, ...(silent ? QUICK : [])];
    const expected = ALL.filter((oid) => !lost.includes(oid));
    const ending = { status: lost.length > 0 ? 1 : 0, stderr: expect.stringMatching(message) };
    const objects = ALL.map((oid) => integer(oid));
    const { address } = await oddDevice(objects, habits);
    const [walked, recorded] = await Promise.all([
      ntcip(['walk', address, '--json', ...flags]),
      record(objects, flags, habits),
    ]);
    expect(
      lines(walked.stdout)
        .map((line) => JSON.parse(line).oid)
        .sort(),
    ).toEqual(expected.toSorted());
    expect(oidsIn(recorded.saved)).toEqual(expected);
    expect([walked, recorded]).toMatchObject([ending, ending]);
    expect(recorded.saved.startsWith('# Incomplete')).toBe(lost.length > 0);
  });

  it('is led out of a circle', async () => {
    const habits = { next: { [cell(2, 2)]: cell(2, 1) } };
    const { status, stderr, saved } = await record(
      ALL.map((oid) => integer(oid)),
      ['--snmp-version', version],
      habits,
    );
    expect([status, oidsIn(saved), stderr]).toEqual([1, ALL, expect.stringContaining('circle')]);
  });

  const LATCHES = [`${UNIT}.7.0`, `${UNIT}.9.0`, `${UNIT}.22.5.0`];
  const signal = [...ALL, ...LATCHES, ...['1', '5', '6', '8', '10', '22.4', '22.6'].map((arcs) => `${UNIT}.${arcs}.0`)];
  it.each([[[]], [[`${UNIT}.6.0`]], [[`${UNIT}.8.0`]], [[`${UNIT}.1.0`]], [[`${UNIT}.10.0`]]])(
    'never has a latched alarm touched, with %j failing or absent',
    async (odd: string[]) => {
      for (const absent of [false, true]) {
        const objects = signal.filter((oid) => !absent || !odd.includes(oid)).map((oid) => integer(oid));
        const { touched, saved, status } = await record(objects, ['--snmp-version', version], { genErr: odd });
        expect(LATCHES.filter((oid) => touched.has(oid))).toEqual([]);
        expect(oidsIn(saved).sort()).toEqual(signal.filter((oid) => ![...LATCHES, ...odd].includes(oid)).sort());
        expect(status).toBe(absent ? 0 : odd.length);
      }
    },
  );

  it('has no latched alarm touched by the MIB browser either', async () => {
    const { address, touched } = await oddDevice(signal.map((oid) => integer(oid)));
    const client = connect(address, { version: version === '1' ? 'v1' : 'v2c' });
    const { objects } = await readObjects(client, UNIT, undefined).finally(() => client.close());
    expect(objects.filter(({ value }) => value === null).map(({ oid }) => oid)).toEqual(LATCHES);
    expect(LATCHES.filter((oid) => touched.has(oid))).toEqual([]);
  });

  it('has its latched alarms read when asked', async () => {
    const { saved } = await record(
      signal.map((oid) => integer(oid)),
      ['--snmp-version', version, '--read-clearing'],
    );
    expect(oidsIn(saved).sort()).toEqual(signal.toSorted());
  });

  it('never has a block touched that contains a latched alarm', async () => {
    const watch = `${NTCIP}.1.1.7.6`;
    const columns = [1, 2, 3, 4].map((column) => integer(`${watch}.4.1.${column}.1`));
    const objects = [{ oid: `${watch}.3.1.4.1`, tag: 6, value: LATCHES[1] }, ...columns, integer(cell(1, 1))];
    const { touched, saved } = await record(objects, ['--snmp-version', version]);
    expect([touched.has(`${watch}.4.1.4.1`), lines(saved).length]).toEqual([false, objects.length - 1]);
  });
});

describe('ntcip record', () => {
  const secrets = [
    text('1.0.15628.4.1.20.9.0', 'sftp://rsu:hunter2@192.0.2.1/logs'),
    text(`${NTCIP}.1.1.1.2.1.2.1`, 'chap-word'),
    text(`${NTCIP}.2.1.11.2.0`, 'a block'),
    text(`${NTCIP}.2.6.5.1.0`, 'sesame'),
    text(cell(1, 1), '\x01sesame\x02'),
    integer(`${ENTRY}.2.6.${Buffer.from('sesame').join('.')}`),
    text(cell(3, 1), 'public'),
    text('1.3.6.1.6.3.12.1.3.1.4.1', 'trap-word'),
    text('1.3.6.1.6.3.15.1.2.2.1.3.1', 'user'),
    text('1.3.6.1.6.3.18.1.1.1.2.1', 'other-word'),
  ];
  const objects = [text('1.3.6.1.2.1.1.4.0', 'public works'), ...secrets];

  it('leaves out secrets and their copies, and names none of them', async () => {
    const { saved, status, stderr } = await record(objects);
    expect([status, saved]).toEqual([0, '1.3.6.1.2.1.1.4.0|4|public works\n']);
    expect(stderr).toMatch(/--secrets.*security/);
    expect(stderr).not.toMatch(/sesame|115\.101/);
  });

  it('keeps secrets when asked, for the owner alone', async () => {
    const { saved, file } = await record(objects, ['--secrets']);
    expect([lines(saved).length, statSync(file).mode & 0o777]).toEqual([objects.length, 0o600]);
  });

  it('replaces a recording, and another file only by force', async () => {
    const { address } = await oddDevice([integer(cell(1, 1))]);
    const file = join(scratchFolder(), 'file');
    writeFileSync(file, 'name,address\n');
    expect((await ntcip(['record', address, file])).status).toBe(2);
    expect(readFileSync(file, 'utf8')).toBe('name,address\n');
    expect((await ntcip(['record', address, file, '--force'])).status).toBe(0);
    writeFileSync(file, '# mine\r\n\r\n1.3.6.1.1|4x|00\r\n');
    expect((await ntcip(['record', address, file])).status).toBe(0);
    expect(readFileSync(file, 'utf8')).toBe(`${cell(1, 1)}|2|1\n`);
  });

  it.each([
    ['Ctrl-C', 130],
    ['a device that dies', 1],
  ])('sets what it has aside after %s', async (_, status) => {
    const stop = new AbortController();
    let dead = false;
    const onRead = (oid: string) => {
      dead ||= oid === cell(2, 1);
      if (dead && status === 130) stop.abort();
      return dead;
    };
    const { address } = await oddDevice(
      ALL.map((oid) => integer(oid)),
      { onRead },
    );
    const file = join(scratchFolder(), 'device.snmprec');
    const result = await ntcip(['record', address, file, ...QUICK], { signal: stop.signal });
    expect(result).toMatchObject({ status, stderr: expect.stringContaining('incomplete') });
    const partial = readFileSync(`${file}.partial`, 'utf8');
    expect([existsSync(file), partial.slice(0, 12), oidsIn(partial)]).toEqual([false, '# Incomplete', ALL.slice(0, 7)]);
  });

  it('lacks nothing of an emulated signal but what it names', async () => {
    const { client } = await rig({ client: { version: 'v2c' } });
    const recording = await recordDevice(client);
    const recorded = new Set(recording.bindings.map(({ oid }) => oid));
    const lacking = (await collect(client.walk())).filter(({ oid }) => !recorded.has(oid)).map(({ name }) => name);
    expect(recording).toMatchObject({ passedOver: [], unread: ['unitAlarmStatus2.0', 'shortAlarmStatus.0'] });
    expect(lacking.filter((name) => name !== 'ascBlockData.0')).toEqual(recording.unread);
  });
});
