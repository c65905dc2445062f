import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readConfig } from '../../../agent/config/read.ts';
import { scratchFolder } from '../../support/programs.ts';
import { startAgent } from '../cli/start.ts';

const HEAD = 'version: 1\ndevice: sign\nlisten: udp://127.0.0.1:0\n';

function saved(contents: string | Uint8Array) {
  const file = join(scratchFolder(), 'agent.yaml');
  writeFileSync(file, contents);
  return file;
}

const check = (contents: string | Uint8Array, ...args: string[]) =>
  startAgent(['--check-config', '--config', saved(contents), ...args]).ended;

describe('a configuration file', () => {
  const text = `${HEAD}communities:\n  admin: 00123456\nprotocols:\n  stmp: No\nlimits:\nobjects:\n  sysLocation: Café Straße\n`;

  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark and CRLF', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['Windows-1252', Buffer.from(text, 'latin1')],
  ])('in %s keeps each value as it was typed', (_, bytes) => {
    expect(readConfig(saved(bytes)).settings).toMatchObject({
      communities: { admin: '00123456' },
      protocols: { stmp: false },
      objects: { sysLocation: 'Café Straße' },
    });
  });

  it('takes paths from its own folder', () => {
    const file = saved(`${HEAD}state: state\naudit: '-'`);
    expect(readConfig(file).settings).toMatchObject({ state: join(file, '../state'), audit: '-' });
  });
});

describe('--check-config', () => {
  it('passes a good file', async () => {
    expect(await check(`${HEAD}objects:\n  sysname.0: A\n  hdlcGroupAddressNumber.2: 0x10`)).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  it.each([
    ['limits:\n  maxPaketSize: 500', /:5:3: limits.maxPaketSize: there is no such setting; .*maxPacketSize/],
    ['limits:\n  maxPacketSize: 100', /:5:3: .*from 484 to 65507/],
    ['limits:\n  rateBurst: 5', /:5:3: .*needs a number for ratePerSecond/],
    ['state:\u00a0here\naudit: there', /:4:7: .*no-break space/],
    ['device: sign', /:4:1: .*unique/],
    ['protocols:\n\tstmp: false', /:5:1: .*Tabs/],
    ['protocols:\n  stmp: maybe', /:5:3: .*true or false/],
    ['stmp:\n  sources: [192.0.2.1, central]', /:5:24: stmp.sources.1: "central" is not an IP address/],
    ['stmp:\n  sources: 192.0.2.1', /expected a list/],
    ['communities:\n  users:\n    - name: readers', /:6:7: communities.users.0.access: this is missing/],
    ['communities:\n  admin: same-name\n  users: [{ name: same-name, access: read-only }]', /already given/],
    ['snmpV3:\n  engineId: 8000000001\n  users: [{ name: a, access: read-only }]', /:5:3: .*needs a state folder/],
    ['snmpV3:\n  users: [{ name: a, access: read-write }]', /:5:3: .*no password/],
    ['objects:\n  sysLocaton: x', /:5:3: .*did you mean sysLocation/],
    ['objects:\n  sysDescr: x', /cannot be written/],
    ['objects:\n  hdlcGroupAddressNumber: 1', /name the row/],
    ['objects:\n  hdlcGroupAddressNumber.9: 1', /:5:3: .*has no hdlcGroupAddressNumber.9/],
    ['objects:\n  hdlcGroupAddressNumber.1: 63', /outside 0..62/],
    ['objects:\n  dynObjConfigStatus.1: valid', /not stored configuration/],
    ['objects:\n  sysName: a\n  sysName.0: b', /:6:3: .*twice/],
  ])('says where %j is wrong', async (lines, message) => {
    expect(await check(HEAD + lines)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  it.each([
    ['', /needs a line "version: 1"/],
    ['version: 2\nnovelty: 1', /only version 1/],
    [Buffer.from(`${HEAD}communities:\n  admin: géheim-géheim`, 'latin1'), /save the file as UTF-8/],
    [`version: 1\na: &a [x,x,x,x,x,x,x,x,x]\nb: &b [${'*a,'.repeat(50)}]\nc: [${'*b,'.repeat(50)}]`, /alias/],
    [`version: 1\nobjects: ${'['.repeat(20_000)}`, /agent.yaml/],
  ])('refuses an unusable file (%#)', async (contents, message) => {
    expect(await check(contents)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });

  it.each([
    'hunter2',
    '*hunter2x',
    '!hunter2x',
    '|hunter2x',
    '"hunter2\\q"',
    '[hunter2x]',
    '{hunter2x}',
    '&hunter2x',
    '@hunter2x',
  ])('does not repeat the faulty secret %s', async (secret) => {
    const { status, stderr } = await check(`${HEAD}communities:\n  admin: ${secret}`);
    expect([status, stderr.includes('hunter2')]).toEqual([2, false]);
  });

  it('does not repeat a secret that a slip has made part of a key', async () => {
    const { status, stderr } = await check(`${HEAD}communities: { { admin: hunter2x }: x }`);
    expect([status, stderr.includes('hunter2')]).toEqual([2, false]);
    expect(stderr).toContain('expected the name of a setting');
  });

  it('applies the rule for other addresses than loopback, and opens nothing', async () => {
    const anywhere = ['--listen', 'udp://0.0.0.0:161'];
    expect(await check(HEAD, ...anywhere)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('factory community'),
    });
    expect((await check(HEAD, ...anywhere, '--allow-factory-communities')).status).toBe(0);
    expect((await check(`${HEAD}communities: { admin: supervisors, users: [] }`, ...anywhere)).status).toBe(0);
  });
});
