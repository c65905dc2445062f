import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { emulate, type EmulateOptions } from '../../../agent/testing/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { ntcip, scratchFolder } from '../../support/programs.ts';

const WALK_2 = '1.3.6.1.4.1.1206.4.2.1.1.2.1.2.2';
const jsonLines = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

async function signal(options: EmulateOptions = {}) {
  const device = await emulate('signal', {
    objects: { 'phaseWalk.2': 7, 'phaseWalk.4': 8, sysLocation: 'Elm' },
    ...options,
  });
  onTestFinished(() => device.close());
  return { device, run: (command: string, ...args: string[]) => ntcip([command, device.address, ...args]) };
}

describe('ntcip get', () => {
  it('prints units, labels, text and hex', async () => {
    const { run } = await signal();
    const objects = ['phaseWalk.2', 'unitFlashStatus', 'sysLocation', 'sequenceData.1.1'];
    expect((await run('get', ...objects)).stdout).toBe(
      'phaseWalk.2 = 7 seconds\nunitFlashStatus.0 = notFlash (2)\nsysLocation.0 = "Elm"\nsequenceData.1.1 = 0x01 02 03 04 (phases 1, 2, 3, 4)\n',
    );
    expect(jsonLines((await run('get', '--json', WALK_2, ...objects.slice(1))).stdout)).toMatchObject([
      { name: 'phaseWalk.2', oid: WALK_2, value: 7 },
      { value: 2, label: 'notFlash' },
      { value: 'Elm' },
      { hex: '01020304' },
    ]);
  });

  it('prints what it could read, and fails for the rest', async () => {
    const { run } = await signal();
    expect(await run('get', 'phaseWalk.200', 'phaseWalk.2')).toMatchObject({
      status: 1,
      stdout: 'phaseWalk.2 = 7 seconds\n',
      stderr: 'ntcip: phaseWalk.200: the device has no such object (noSuchName)\n',
    });
  });

  it("keeps a device's text from steering the terminal", async () => {
    const { run, device } = await signal();
    device.set({ 'eventClassDescription.1': 'abc\x1b[2J\u009b', sysName: 'a\x1b[2J\n' });
    for (const flags of [[], ['--json'], ['--trace']]) {
      const { stdout, stderr } = await run('get', 'sysName', 'eventClassDescription.1', ...flags);
      expect(stdout.split('\n')).toHaveLength(3);
      expect(stdout + stderr).not.toMatch(/[^\P{Cc}\n]/u);
    }
  });

  it('takes the community from the environment, and masks it in a trace', async () => {
    const { device } = await signal({ address: 'pmpp+udp://127.0.0.1:0?drop=5' });
    for (const protocol of ['snmp', 'sfmp']) {
      const args = ['get', device.address, 'communityNameUser.1', '--trace', '--protocol', protocol];
      const { stdout, stderr } = await ntcip(args, { env: { NTCIP_COMMUNITY: 'administrator' } });
      expect(stdout).toBe('communityNameUser.1 = "public"\n');
      expect(stderr).toMatch(/> .* drop 5, \d+ bytes: S[NF]MP.* get.*\n {4}7E 15 13 C1/);
      for (const secret of ['administrator', 'public']) {
        expect(stderr).not.toContain(secret);
        expect(stderr.replace(/\s/g, '')).not.toContain(toHex(toOctets(secret)));
      }
    }
  });

  it("takes names from a vendor's MIB", async () => {
    const file = join(scratchFolder(), 'vendor.mib');
    writeFileSync(
      file,
      `VENDOR DEFINITIONS ::= BEGIN IMPORTS mib-2 FROM RFC1213-MIB OBJECT-TYPE FROM RFC-1212;
       cabinetPlace OBJECT-TYPE SYNTAX OCTET STRING ACCESS read-write STATUS mandatory ::= { mib-2 1 6 } END`,
    );
    expect((await (await signal()).run('get', 'cabinetPlace', '--mib', file)).stdout).toBe('cabinetPlace.0 = "Elm"\n');
  });

  it('by STMP reads what is defined, and never defines anything', async () => {
    const { run, device } = await signal();
    expect(await run('get', 'phaseWalk.2', '--protocol', 'stmp')).toMatchObject({ status: 1, stdout: '' });
    expect(device.get('dynObjConfigStatus.13')).toBe(3);
    await run('poll', 'phaseWalk.4', 'phaseWalk.2', '--count', '1');
    expect((await run('get', 'phaseWalk.2', '--protocol', 'stmp')).stdout).toBe('phaseWalk.2 = 7 seconds\n');
    expect((await run('walk', 'phaseWalk', '--protocol', 'stmp')).stdout).toBe(
      'phaseWalk.2 = 7 seconds\nphaseWalk.4 = 8 seconds\n',
    );
  });
});

describe('ntcip set', () => {
  it.each(['auto', 'snmp', 'stmp', 'sfmp'])('writes by %s, and reports a refusal', async (protocol) => {
    const { run, device } = await signal();
    expect(await run('set', 'phaseWalk.2=12', '--protocol', protocol)).toMatchObject({
      status: 0,
      stdout: 'phaseWalk.2 = 12 seconds\n',
    });
    expect(device.get('phaseWalk.2')).toBe(12);
    const refused = await run('set', 'maxPhases=4', '--protocol', protocol);
    expect(refused).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('maxPhases.0') });
  });

  it.each([
    ['dynObjConfigStatus.1=UNDERCREATION', 'underCreation (2)'],
    ['phaseControlGroupHold.1=0b100010', '34 (phases 2, 6)'],
    ['sysLocation=a=b 0x', '"a=b 0x"'],
    ['sysLocation=0x41', '"0x41"'],
    ['sysLocation=hex:41 42', '"AB"'],
    ['sysLocation=', '""'],
    ['eventConfigLogOID.1=globalTime', '1.3.6.1.4.1.1206.4.2.6.3.1.0'],
  ])('reads %s', async (assignment, shown) => {
    const { run } = await signal();
    expect((await run('set', assignment)).status).toBe(0);
    expect((await run('get', assignment.split('=')[0])).stdout).toContain(` = ${shown}\n`);
  });

  it('suggests a transaction where one is needed, and runs it when asked', async () => {
    const { run, device } = await signal();
    const lagging = 'sequenceData.1.1=hex:02010304';
    expect(await run('set', lagging)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/genErr.*add --transaction/),
    });
    expect(await run('set', lagging, '--transaction')).toMatchObject({ status: 0, stderr: '' });
    expect(toHex(device.get('sequenceData.1.1'))).toBe('02010304');
  });

  it("gives the device's reason for refusing a transaction, and leaves none open", async () => {
    const { run, device } = await signal();
    const unsafe = ['phaseWalk.2=12', 'phaseYellowChange.2=10'];
    expect((await run('set', ...unsafe)).stderr).toMatch(/badValue.*--transaction/);
    expect(await run('set', ...unsafe, '--transaction')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/PHASE 02 YELLOW FAULT.*discarded/),
    });
    expect([device.get('phaseWalk.2'), device.get('dbCreateTransaction')]).toEqual([7, 1]);
  });

  it('reads back a command whose reply was lost, instead of repeating it', async () => {
    const { run } = await signal({ faults: { loseReplies: 1 } });
    const { status, stderr } = await run('set', 'phaseControlGroupHold.1=2', '--timeout', '300ms');
    expect(status).toBe(1);
    expect(stderr).toMatch(/may have taken effect.*\n.*phaseControlGroupHold.1 now reads 2 \(phase 2\), as written/);
  });
});

describe('ntcip poll', () => {
  it.each([
    ['auto', 'stmp'],
    ['snmp', 'snmp'],
    ['sfmp', 'sfmp'],
  ])('with --protocol %s keys values by the objects as typed', async (choice, protocol) => {
    const { run } = await signal();
    const { status, stdout } = await run(
      'poll',
      WALK_2,
      'maxRings',
      '--count',
      '2',
      '--every',
      '1ms',
      '--json',
      '--protocol',
      choice,
    );
    const line = {
      time: expect.stringMatching(/^\d{4}-.*Z$/),
      protocol,
      values: { [WALK_2]: 7, maxRings: expect.any(Number) },
    };
    expect([status, jsonLines(stdout)]).toEqual([0, [line, line]]);
  });

  it('gives null for an absent object, says so once, and decodes STMP in a trace', async () => {
    const { run } = await signal();
    const { status, stdout, stderr } = await run(
      'poll',
      'phaseWalk.2',
      'phaseWalk.200',
      '--count',
      '2',
      '--every',
      '1ms',
      '--json',
      '--trace',
    );
    expect([status, jsonLines(stdout)[1].values]).toEqual([1, { 'phaseWalk.2': 7, 'phaseWalk.200': null }]);
    expect(stderr.match(/ntcip: phaseWalk.200/g)).toHaveLength(1);
    expect(stderr).toMatch(/STMP get-response, dynamic object 13\n {4}CD 07 .*\n {4}phaseWalk.2 = 7 seconds/);
  });
});

describe('bad usage', () => {
  it.each([
    [['get', 'phaseWlak.2'], /did you mean phaseWalk/],
    [['get', 'phaseWalk'], /needs its row/],
    [['get', 'sysUpTime', '--protocol', 'sfmp'], /only objects below nema/],
    [['get', 'sysUpTime', '--timeout', 'soon'], /not a duration/],
    [['get', 'sysUpTime', '--auth', 'sha'], /need --user/],
    [['get', 'sysUpTime', '--user', 'a', '--auth-password', 'short'], /at least 8/],
    [['set', 'phaseWalk.2'], /OBJECT=VALUE/],
    [['set', 'phaseWalk.2=7', `${WALK_2}=8`], /phaseWalk.2: it is named twice/],
    [['set', 'phaseWalk.2=256'], /256 is outside 0..255/],
    [['set', 'phaseYellowChange.2=3.5'], /whole number \(in tenths/],
    [['set', 'phaseWalk.2=1', 'phaseWalk.4=1', '--protocol', 'sfmp'], /split/],
    [['walk', '--protocol', 'sfmp'], /no get-next/],
    [['poll', 'sysUpTime', '--count', '0'], /from 1 up/],
    [['poll', '1.3.6.1.9.1.0', '--protocol', 'stmp'], /needs the object's syntax/],
  ])('%j exits with 2 and says why', async ([command, ...args], message) => {
    const { run } = await signal();
    expect(await run(command, ...args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  });
});
