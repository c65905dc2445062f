import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeNeeding, findTool } from '../support/needs.ts';
import { freePort, ntcip, runProgram, start } from '../support/programs.ts';

const USERS = [
  ['SHA', 'AES'],
  ['SHA', 'AES-256'],
  ['SHA', 'AES-256-C'],
  ['SHA-224', 'AES-256'],
  ['SHA-256', 'AES'],
  ['SHA-384', undefined],
  ['SHA-512', 'AES-256'],
  ['MD5', 'DES'],
  ['MD5', 'AES-256'],
  ['MD5', 'AES-192-C'],
  ['SHA', 'AES-192'],
  ['SHA-256', 'DES'],
];
const PASSWORDS = { NTCIP_AUTH_PASSWORD: 'auth-password', NTCIP_PRIV_PASSWORD: 'priv-password' };
const VENDOR = '1.3.6.1.4.1.8072.9999';

const records = (text: string) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

describeNeeding(['snmpd', 'snmpwalk'], "our manager against Debian's snmpd", () => {
  let folder: string;
  let snmpd: ReturnType<typeof start>;
  let udp: string;
  let tcp: string;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'ntcip-snmpd-'));
    [udp, tcp] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort('tcp')}`];
    const configuration = [
      'rocommunity public 127.0.0.1',
      'rwcommunity private 127.0.0.1',
      'sysDescr An independent agent',
      `override -rw .${VENDOR}.1.0 uinteger 4000000000`,
      `override .${VENDOR}.2.0 integer -5`,
      ...USERS.flatMap(([auth, priv], i) => [
        `createUser user${i} ${auth} auth-password ${priv ? `${priv} priv-password` : ''}`,
        `rwuser user${i} ${priv ? 'priv' : 'auth'}`,
      ]),
    ];
    writeFileSync(join(folder, 'test.conf'), configuration.join('\n'));
    const args = ['-f', '-Lo', '-C', '-c', join(folder, 'test.conf'), '-I', '-smux', `udp:${udp},tcp:${tcp}`];
    snmpd = start(findTool('snmpd')!, args, { env: { MIBS: '', SNMP_PERSISTENT_DIR: folder } });
    await snmpd.prints(/NET-SNMP version/);
  });

  afterAll(async () => {
    await snmpd.stop();
    rmSync(folder, { recursive: true, force: true });
  });

  it.each(['1', '2c'])('gets, and walks what snmpwalk does, in version %s', async (version) => {
    for (const address of [udp, `tcp://${tcp}`]) {
      const got = await ntcip([
        'get',
        address,
        'sysDescr',
        `${VENDOR}.1.0`,
        `${VENDOR}.9.0`,
        `${VENDOR}.2.0`,
        '--json',
        '--snmp-version',
        version,
      ]);
      expect(records(got.stdout).map(({ value }) => value)).toEqual(['An independent agent', 4_000_000_000, -5]);
      expect([got.status, got.stderr]).toEqual([1, expect.stringContaining(`${VENDOR}.9.0: the device has no such`)]);
    }
    for (const node of ['1.3.6.1.2.1.1', '1.3.6.1.2.1.31']) {
      const theirs = await runProgram('snmpwalk', ['-v', version, '-c', 'public', '-On', udp, node], {
        env: { MIBS: '', SNMP_PERSISTENT_DIR: folder },
      });
      const ours = await ntcip(['walk', udp, node, '--json', '--snmp-version', version]);
      expect(records(ours.stdout).map(({ oid }) => `.${oid}`)).toEqual(theirs.stdout.match(/^\.[\d.]+/gm));
    }
  });

  it('sets, taking the type of an unknown object from the agent', async () => {
    expect((await ntcip(['set', udp, 'sysLocation=Depot'])).status).toBe(1);
    expect((await ntcip(['set', udp, 'sysLocation=Depot', `${VENDOR}.1.0=4000000000`, '-c', 'private'])).status).toBe(
      0,
    );
    expect((await ntcip(['get', udp, 'sysLocation'])).stdout).toBe('sysLocation.0 = "Depot"\n');
  });

  it('polls by SNMP, and says why', async () => {
    const { status, stdout, stderr } = await ntcip([
      'poll',
      udp,
      'sysUpTime',
      '--count',
      '2',
      '--every',
      '1ms',
      '--json',
    ]);
    expect([status, ...records(stdout).map(({ protocol }) => protocol)]).toEqual([0, 'snmp', 'snmp']);
    expect(stderr).toMatch(/^ntcip: polling by SNMP: the device has no STMP[^\n]*\n$/);
  });

  it.each(USERS.map(([auth, priv], i) => ({ auth, priv, user: `user${i}` })))(
    'sets and gets in version 3 with $auth and $priv',
    async ({ auth, priv, user }) => {
      const flags = ['--user', user, '--auth', auth!, ...(priv ? ['--priv', priv] : [])];
      const env = priv ? PASSWORDS : { NTCIP_AUTH_PASSWORD: PASSWORDS.NTCIP_AUTH_PASSWORD };
      expect(await ntcip(['set', udp, `sysName=${user}`, ...flags], { env })).toMatchObject({ status: 0, stderr: '' });
      expect((await ntcip(['get', `tcp://${tcp}`, 'sysName', ...flags], { env })).stdout).toBe(
        `sysName.0 = "${user}"\n`,
      );
    },
  );

  it('names the context and the privacy password, as snmpd is silent about either', async () => {
    const flags = ['--user', 'user4', '--context', 'other', '--timeout', '500ms', '--retries', '0'];
    const { stderr } = await ntcip(['get', udp, 'sysName', ...flags], { env: PASSWORDS });
    expect(stderr).toMatch(/check the privacy password and protocol, and the context/);
  });

  it('explains a wrong version 3 password', async () => {
    const env = { ...PASSWORDS, NTCIP_AUTH_PASSWORD: 'wrong-password' };
    const { status, stderr } = await ntcip(['get', udp, 'sysName', '--user', 'user4'], { env });
    expect([status, stderr]).toEqual([1, expect.stringContaining('authentication password or protocol is wrong')]);
  });
});
