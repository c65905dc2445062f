import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { emulate } from '../../agent/testing/index.ts';
import { parseAddress } from '../../codec/ntcip/index.ts';
import { connect, Poller } from '../../manager/index.ts';
import { decode, valuesOf } from '../manager/decode/rig.ts';
import { describeNeeding } from '../support/needs.ts';
import { ntcip, scratchFolder, start } from '../support/programs.ts';

const LINKS = [
  'udp://127.0.0.1:0',
  'tcp://127.0.0.1:0',
  'pmpp+tcp://127.0.0.1:0?drop=31',
  'pmpp+udp://127.0.0.1:0?drop=5',
];

describeNeeding(['tshark', 'editcap', 'snmpget'], 'a capture that tshark writes on loopback', () => {
  it('is decoded on every link, with STMP values named, and agrees with tshark on SNMP', async () => {
    const devices = await Promise.all(
      LINKS.map((address, i) => emulate('signal', { address, objects: { [`phaseWalk.${2 * i + 2}`]: 20 + i } })),
    );
    onTestFinished(() => void devices.forEach((device) => device.close()));
    const ports = devices.map(({ address }) => parseAddress(address).port);
    const filter = `host 127.0.0.1 and (${ports.map((port, i) => `${LINKS[i].includes('tcp') ? 'tcp' : 'udp'} port ${port}`).join(' or ')})`;
    const file = join(scratchFolder(), 'loopback.pcapng');
    const tshark = start('tshark', ['-i', 'lo', '-f', filter, '-w', file]);
    onTestFinished(async () => void (await tshark.stop()));
    await tshark.prints(/Capture started/);

    // Packets reach the file late, so a marker shows when the capture has begun, and when it has caught up.
    const mark = (name: string, oid: string) =>
      vi.waitFor(
        async () => {
          await start('snmpget', ['-v2c', '-c', 'public', `127.0.0.1:${ports[0]}`, oid]).ended;
          expect(JSON.stringify(await decode(readFileSync(file)))).toContain(name);
        },
        { timeout: 30_000, interval: 200 },
      );
    await mark('sysDescr.0', '1.3.6.1.2.1.1.1.0');
    for (const [i, { address }] of devices.entries()) {
      const client = connect(address);
      await new Poller(client, [`phaseWalk.${2 * i + 2}`], { protocol: 'stmp' }).poll();
      await client.get('phaseYellowChange.2', { protocol: 'sfmp' });
      await client.close();
    }
    await mark('sysContact.0', '1.3.6.1.2.1.1.4.0');
    await tshark.stop('SIGINT');

    const messages = await decode(readFileSync(file));
    expect(messages.filter(({ damage }) => damage)).toEqual([]);
    const replies = (protocol: string) =>
      messages.filter((each) => each.protocol === protocol && each.type === 'get-response');
    expect(replies('stmp').map((reply) => [reply.source!.port, reply.drop, valuesOf(reply)])).toMatchObject(
      ports.map((port, i) => [port, [undefined, undefined, 31, 5][i], { [`phaseWalk.${2 * i + 2}`]: 20 + i }]),
    );
    expect(replies('sfmp').map(valuesOf)).toEqual(
      devices.map((device) => ({ 'phaseYellowChange.2': device.get('phaseYellowChange.2') })),
    );

    const asSnmp = ['-d', `udp.port==${ports[0]},snmp`, '-Y', `snmp.request_id && udp.port==${ports[0]}`];
    const fields = ['frame.number', 'snmp.request_id', 'snmp.name'].flatMap((field) => ['-e', field]);
    const theirs = execFileSync('tshark', ['-n', '-r', file, ...asSnmp, '-T', 'fields', ...fields], { stdio: 'pipe' });
    const ours = messages
      .filter(
        ({ protocol, source, destination }) =>
          protocol === 'snmp' && [source!.port, destination!.port].includes(ports[0]),
      )
      .map(({ packet, fields }) => [
        packet,
        fields.find(({ name }) => name === 'request-id')!.text,
        fields.flatMap(({ oid }) => oid ?? []).join(),
      ]);
    expect(ours.map((row) => `${row.join('\t')}\n`).join('')).toBe(theirs.toString());

    for (const format of ['pcap', 'nsecpcap']) {
      const input = execFileSync('editcap', ['-F', format, file, '-']);
      const { stdout } = await ntcip(['decode', '--json'], { input });
      expect(
        stdout
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line).summary),
      ).toEqual(messages.map(({ summary }) => summary));
    }
  });
});
