import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { type CycleCost, planBudget } from '../../../manager/budget/index.ts';
import { ntcip } from '../../support/programs.ts';
import { measure, type Run, STATUS } from './measure.ts';

/** More than one SNMP request takes, and wider than an octet. */
const MIXED = [
  'globalTime',
  'unitBackupTime',
  'controllerStandardTimeZone',
  ...STATUS,
  ...STATUS.map((name) => name.replace('.1', '.2')),
];

const CASES: [string[], Run][] = [
  [STATUS, { baud: 1200, drops: 4 }],
  [STATUS, { baud: 9600, drops: 4 }],
  [MIXED, { baud: 1200, drops: 2, community: 'administrator' }],
  [MIXED, { baud: 9600, drops: 2, replyDelayMs: 30, turnaroundMs: 10, maxVarbinds: 8 }],
];

describe.each(['snmp', 'sfmp', 'stmp'] as const)('in %s', (protocol) => {
  it.each(CASES)('agrees within a tenth with a run on an emulated line (%#)', async (objects, line) => {
    const [planned, measured] = [
      planBudget(objects, line)[protocol] as CycleCost,
      await measure(objects, protocol, line),
    ];
    expect(planned.exchanges).toBe(measured.exchanges);
    for (const key of ['requestOctets', 'replyOctets', 'cycleMs'] as const) {
      expect(Math.abs(planned[key] / measured[key] - 1), key).toBeLessThan(0.1);
    }
  });
});

it('counts the octets of a frame that is known from elsewhere', () => {
  // 7E 05 13 C1 81 8B BE 7E is answered by 7E 05 13 C1 C1 00 19 E0 B0 7E.
  const { stmp } = planBudget(['unitBackupTime'], {
    baud: 1200,
    guard: false,
    values: [25],
    bitsPerOctet: 11,
    everyMs: 500,
  });
  expect(stmp).toMatchObject({
    requestOctets: 8,
    replyOctets: 10,
    cycleMs: 165,
    fits: true,
    mostDrops: 3,
    slackMs: 335,
  });
});

it('packs dynamic objects and falls back to SNMP as the poller does', async () => {
  const objects = [...[1, 2, 3, 4, 5].map((row) => `eventClassDescription.${row}`), 'globalTime'];
  const line = { baud: 9600, drops: 1 };
  const measured = await measure(objects, 'stmp', line);
  expect(planBudget(objects, { ...line, stringOctets: 0 }).stmp).toMatchObject({ exchanges: measured.exchanges });
  expect(measured.exchanges).toBe(2);
  expect(planBudget(['globalTime', '1.3.6.1.4.1.1206.3.99.1.0'], line)).toMatchObject({
    stmp: { exchanges: 2 },
    sfmp: { unavailable: expect.stringMatching(/needs the object's syntax/) },
    notes: [expect.stringMatching(/^in no MIB/), expect.stringMatching(/^read by SNMP/)],
  });
  expect(planBudget(MIXED, { ...line, maxMembers: 2 }).stmp.unavailable).toMatch(/needs 23 dynamic objects/);
});

describe('ntcip budget', () => {
  const run = (...args: string[]) => ntcip(['budget', '--baud', '1200', ...args]);

  it('says what fits, and fails when nothing does', async () => {
    const { status, stdout } = await run('--drops', '4', ...STATUS);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/SNMP .* no .*\nSFMP .* no .*\nSTMP .* yes /)]);
    expect((await run('--drops', '4', '--reply-delay', '100ms', ...STATUS)).status).toBe(1);
    expect((await run('--protocol', 'snmp', ...STATUS)).status).toBe(1);
  });

  it('takes the length of a string from a device', async () => {
    const device = await emulate('weather', { objects: { sysName: 'x'.repeat(100) } });
    onTestFinished(() => device.close());
    const json = async (...args: string[]) => JSON.parse((await run('sysName', '--json', ...args)).stdout);
    const [assumed, sampled] = [await json(), await json('--sample', device.address)];
    expect([assumed.notes.length, sampled.notes.length]).toEqual([1, 0]);
    expect(sampled.stmp.replyOctets - assumed.stmp.replyOctets).toBe(100 - 32);
  });

  it('counts only what the quirks let a poll send', async () => {
    const device = await emulate('signal');
    onTestFinished(() => device.close());
    for (const source of [[], ['--sample', device.address]]) {
      const { stdout } = await run('globalTime', 'sysName', '--quirks', 'cautious,skip=system', ...source);
      expect(stdout).toMatch(/\nSNMP +1 .*\nSFMP +1 .*\nno STMP: /);
    }
  });

  it('promises no more drops than it can work out', async () => {
    expect((await run('globalTime', '--every', '1h')).stdout).toMatch(/STMP .* over 255 /);
  });

  it('pays no heed to an SNMPv3 user in the environment', async () => {
    const env = { NTCIP_USER: 'central' };
    expect(await ntcip(['budget', '--baud', '9600', 'globalTime'], { env })).toMatchObject({ status: 0, stderr: '' });
  });

  it.each([
    [['sysName', '--reply-delay', '20'], /needs a unit/],
    [['sysName', '--quirks', 'skip=sysName'], /nothing to poll/],
    [['phaseWlak.1'], /did you mean/],
    [['sysName', '--drops', '0'], /from 1 to 255/],
    [['sysName', '--framing', '7E1'], /must be 8/],
    [['sysName', '--user', 'central'], /not SNMPv3/],
  ])('refuses %j', async (args, reason) => {
    expect(await run(...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(reason) });
  });
});
