import { chmodSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { recordDevice } from '../../manager/record/record.ts';
import { connect } from '../../manager/client/index.ts';
import { integer, oddDevice, text } from '../manager/record/device.ts';
import { describeNeeding, findTool } from '../support/needs.ts';
import { freePort, ntcip, runProgram, scratchFolder, start } from '../support/programs.ts';

describeNeeding(['snmpsimd'], "our recordings in Debian's snmpsim", () => {
  it('are served value for value, an incomplete one too', async () => {
    const values = [
      ...['', 'plain', ' padded ', 'a|b', 'two\r\nlines', '\0\xff', '#', '0x41', 'back\\slash'].map((each) =>
        text('', each),
      ),
      ...[0, -(2 ** 31), 2 ** 31 - 1].map((each) => integer('', each)),
      ...[0x41, 0x42, 0x43].map((tag) => ({ tag, value: 2 ** 32 - 1 })),
      { tag: 0x46, value: 2n ** 64n - 1n },
      { tag: 0x40, value: Buffer.of(192, 0, 2, 1) },
      { tag: 0x44, value: Buffer.of(2, 1, 7) },
      { tag: 6, value: '0.0' },
      { tag: 5, value: null },
    ].map((each, i) => ({ ...each, oid: `1.0.15628.9.${i + 1}.0` }));
    const device = await oddDevice([...values, integer('1.0.15628.9.1.1')], { genErr: ['1.0.15628.9.1.1'] });
    const folder = scratchFolder();
    const [data, cache] = ['data', 'cache'].map((name) => join(folder, name));
    for (const each of [data, cache]) mkdirSync(each);
    for (const each of [folder, cache]) chmodSync(each, 0o777);
    expect((await ntcip(['record', device.address, join(data, 'unit.snmprec')])).status).toBe(1);

    const address = `127.0.0.1:${await freePort()}`;
    const user = process.getuid?.() === 0 ? ['--process-user=nobody', '--process-group=nogroup'] : [];
    const args = [`--data-dir=${data}`, `--cache-dir=${cache}`, `--agent-udpv4-endpoint=${address}`, '--v2c-arch'];
    const snmpsim = start(findTool('snmpsimd')!, [...args, ...user]);
    onTestFinished(async () => void (await snmpsim.stop()));
    await snmpsim.prints(/Listening at/);
    const client = connect(address, { community: 'unit', version: 'v2c' });
    onTestFinished(() => client.close());
    const { bindings } = await recordDevice(client, { secrets: true });
    const plain = ({ oid, tag, value }) => [oid, tag, value instanceof Uint8Array ? [...value] : value];
    expect(bindings.map(plain)).toEqual(values.map(plain));
  }, 60_000);
});

describeNeeding(['snmpd', 'snmpwalk'], "a recording of Debian's snmpd", () => {
  it('has what snmpwalk finds, in each version, and no secret', async () => {
    const folder = scratchFolder();
    const [udp, tcp] = [`127.0.0.1:${await freePort()}`, `127.0.0.1:${await freePort('tcp')}`];
    const configuration = [
      'com2sec reader 127.0.0.1 sesame',
      ...['v1 reader', 'v2c reader', 'usm technician'].map((who) => `group readers ${who}`),
      ...['1.0', '1.3.6.1.2.1.1', '1.3.6.1.2.1.2', '1.3.6.1.6.3'].map((node) => `view steady included .${node}`),
      'access readers "" any noauth exact steady none none',
      'createUser technician SHA-256 auth-password AES priv-password',
      'override .1.0.15628.4.1.17.4.0 octet_str "unit 7"',
      `trap2sink 127.0.0.1:${await freePort()} trap-word`,
    ];
    writeFileSync(join(folder, 'test.conf'), configuration.join('\n'));
    const env = { MIBS: '', SNMP_PERSISTENT_DIR: folder };
    const args = ['-f', '-Lo', '-C', '-c', join(folder, 'test.conf'), '-I', '-smux', `udp:${udp},tcp:${tcp}`];
    const snmpd = start(findTool('snmpd')!, args, { env });
    onTestFinished(async () => void (await snmpd.stop()));
    await snmpd.prints(/NET-SNMP version/);
    const theirs = await runProgram('snmpwalk', ['-v2c', '-c', 'sesame', '-On', udp, '.1'], { env });
    const expected = [...new Set(theirs.stdout.match(/(?<=^\.)[\d.]+(?= = )/gm))];
    expect(expected[0]).toBe('1.0.15628.4.1.17.4.0');

    const file = join(folder, 'snmpd.snmprec');
    const passwords = { NTCIP_AUTH_PASSWORD: 'auth-password', NTCIP_PRIV_PASSWORD: 'priv-password' };
    for (const [address, ...flags] of [
      [udp, '-c', 'sesame'],
      [`tcp://${tcp}`, '-c', 'sesame', '--snmp-version', '2c'],
      [udp, '--user', 'technician'],
    ]) {
      expect((await ntcip(['record', address, file, '--secrets', ...flags], { env: passwords })).status).toBe(0);
      expect(readFileSync(file, 'utf8').match(/^[\d.]+/gm)).toEqual(expected);
    }
    expect(readFileSync(file, 'utf8')).toMatch(/technician/);
    expect((await ntcip(['record', udp, file, '-c', 'sesame'])).status).toBe(0);
    expect(readFileSync(file, 'utf8')).not.toMatch(/sesame|trap-word|technician/);
  }, 60_000);
});
