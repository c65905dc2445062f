import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { promisify } from 'node:util';
import snmp from 'net-snmp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { emulate } from '../../../agent/testing/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { run } from '../../../manager/cli/program.ts';
import { connect } from '../../../manager/client/manager.ts';
import { TrapReceiver } from '../../../manager/traps/index.ts';
import { trapRecord } from '../../../manager/traps/present.ts';
import { parseTrapAddress } from '../../../manager/traps/socket.ts';
import { oidOf, row } from '../../agent/services/report/reporting-device.ts';
import { describeNeeding } from '../../support/needs.ts';
import { freePort, ntcip } from '../../support/programs.ts';

const READY = 2;
const portOf = (address: string) => Number(address.split(':').at(-1));
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

async function receiving(options = {}) {
  const [traps, problems] = [[], []];
  const receiver = new TrapReceiver({
    onTrap: (trap) => traps.push(trap),
    onProblem: (text) => problems.push(text),
    ...options,
  });
  onTestFinished(() => receiver.close());
  return { receiver, traps, problems, port: portOf(await receiver.listen('127.0.0.1:0')) };
}

/** A station that reports each change of its name. */
async function station(channel: object, trap = {}, options = {}) {
  const device = await emulate('weather', options);
  onTestFinished(() => device.close());
  device.set({
    ...row('logicalNameTranslation', 1, { NetworkAddress: Uint8Array.of(127, 0, 0, 1), Status: 'activate' }),
    ...row('trapMgmt', 1, { ...channel, QueueDepth: 5, RowStatus: 'activate' }),
    ...row('trap', '1.1', { DestEnable: 1, Mode: 'ack', ...trap }),
    ...row('eventConfig', 1, { CompareOID: oidOf('sysName'), LogOID: oidOf('sysName'), Action: 'log' }),
    trapControl: 1,
  });
  return device;
}

/** Runs `ntcip listen` in this process, so that a test can send to it once it is ready. */
function listening(args: string[]) {
  const output = { stdout: '', stderr: '' };
  const stream = (name) => new PassThrough().on('data', (chunk) => (output[name] += chunk));
  const stop = new AbortController();
  const terminal = { stdout: stream('stdout'), stderr: stream('stderr'), env: {}, signal: stop.signal, exitCode: 0 };
  const ended = run(['listen', ...args], terminal);
  onTestFinished(() => (stop.abort(), ended));
  const port = () => eventually(() => portOf(/listening on (\S+)/.exec(output.stderr)[1]));
  return { output, ended, port, stop };
}

describeNeeding(['snmptrap', 'snmpinform'], "the receiver, with Net-SNMP's senders", () => {
  const send = (tool, version, port, ...rest) =>
    promisify(execFile)(tool, [
      '-m',
      '',
      '-r',
      '0',
      '-t',
      '20',
      '-v',
      version,
      '-c',
      'public',
      `127.0.0.1:${port}`,
      ...rest,
    ]);

  it('reads an SNMPv1 trap, generic or specific', async () => {
    const { traps, port } = await receiving({ events: { 5: 'dayPlanStatus' } });
    await send(
      'snmptrap',
      '1',
      port,
      '.1.3.6.1.4.1.1206',
      '127.0.0.9',
      '0',
      '0',
      '55',
      `.${oidOf('sysName')}`,
      's',
      'Elm',
    );
    await send(
      'snmptrap',
      '1',
      port,
      '.1.3.6.1.4.1.1206.4.1.4.2',
      '127.0.0.9',
      '6',
      '1',
      '56',
      `.${oidOf('trapData')}`,
      'x',
      '0301 0005 3A246320 00FA 02',
    );
    await eventually(() => expect(traps).toHaveLength(2));
    expect(traps.map(trapRecord)).toMatchObject([
      {
        name: 'coldStart',
        protocol: 'v1',
        source: '127.0.0.1',
        agentAddress: '127.0.0.9',
        upTime: 55,
        bindings: [{ name: 'sysName.0', value: 'Elm' }],
      },
      {
        name: 'trapEvent',
        sequence: 3,
        channel: 1,
        bindings: [],
        events: [{ id: 5, time: '2000-11-29T02:00:00.250Z', name: 'dayPlanStatus.0', value: 2 }],
      },
    ]);
  });

  it('reads an SNMPv2c trap, and answers an inform', async () => {
    const { traps, port } = await receiving();
    const contents = [
      '7',
      '.1.3.6.1.4.1.99999.0.4',
      '.1.3.6.1.4.1.99999.1.0',
      'i',
      '-3',
      '.1.3.6.1.4.1.99999.2.0',
      'n',
      '',
    ];
    await send('snmptrap', '2c', port, ...contents);
    await send('snmpinform', '2c', port, ...contents);
    const common = {
      protocol: 'v2c',
      oid: '1.3.6.1.4.1.99999.0.4',
      upTime: 7,
      bindings: [{ value: -3 }, { value: null }],
    };
    expect(traps.map(trapRecord)).toMatchObject([
      { ...common, inform: false },
      { ...common, inform: true },
    ]);
  });
});

describe('our traps', () => {
  it('are read by the net-snmp package', async () => {
    const port = await freePort();
    const received = [];
    const peer = snmp.createReceiver({ port, address: '127.0.0.1' }, (error, trap) => received.push(error ?? trap.pdu));
    onTestFinished(() => peer.close());
    peer.getAuthorizer().addCommunity('public');
    (await station({ PortNum: port })).set({ sysName: 'A' });
    await eventually(() => expect(received).toHaveLength(1));
    expect(received[0]).toMatchObject({ enterprise: '1.3.6.1.4.1.1206.4.1.4.2', generic: 6, specific: 1 });
    expect(received[0].varbinds.map(({ oid, value }) => [oid, toHex(value)])).toEqual([
      [oidOf('trapData'), '01010001695BA7C000000141'],
    ]);
  });
});

describe('the receiver', () => {
  it('marks a retry as a repeat, and shows a value of unknown syntax as it is', async () => {
    const { traps, port } = await receiving();
    const device = await station({ PortNum: port, MaxRetries: 1, ApplicationProtocol: 'sfmp' });
    device.set({ sysName: 'A' });
    device.clock.advance(60_000);
    await eventually(() => expect(traps).toHaveLength(2));
    expect(traps.map(trapRecord)).toMatchObject([
      { protocol: 'sfmp', repeat: false, unread: '0141' },
      { repeat: true },
    ]);
  });

  it('drops rubbish and other communities, and names neither', async () => {
    const { traps, problems, port } = await receiving({ communities: ['another'] });
    const socket = createSocket('udp4');
    onTestFinished(() => socket.close());
    for (const bytes of [[], [0x30, 9], [0x81]]) socket.send(Uint8Array.from(bytes), port, '127.0.0.1');
    (await station({ PortNum: port })).set({ sysName: 'A' });
    await eventually(() => expect(problems).toHaveLength(4));
    expect(problems).toContain('127.0.0.1: dropped a trap with another community');
    expect(traps).toEqual([]);
  });

  it.each(['snmp', 'sfmp'])(
    'collects, decodes and acknowledges %s traps on a polled line',
    async (ApplicationProtocol) => {
      const link = { inMemory: true, address: 'serial:///dev/line?drop=5' };
      const device = await station(
        { TransportProtocol: 't2', ApplicationProtocol },
        { Mode: 'ack-Aggr', AggregationTime: 1 },
        link,
      );
      const { clock, transport } = device;
      const { receiver, traps, problems } = await receiving({ acknowledge: true, lookUp: true, clock });
      for (const sysName of ['A', 'BC']) device.set({ sysName });
      clock.advance(1000);
      await clock.until(receiver.poll(connect(device.address, { clock, transport })));
      expect(problems).toEqual([]);
      expect(traps.map(({ report }) => report.events.map(({ value }) => value))).toEqual([
        [toOctets('A'), toOctets('BC')],
      ]);
      expect(device.get('trapMgmtLinkStateStatus.1')).toBe(READY);
    },
  );

  it('does not acknowledge a trap that its listener could not take', async () => {
    const deviceOf = vi.fn();
    const onTrap = () => JSON.parse('');
    const { problems, port } = await receiving({ acknowledge: true, deviceOf, onTrap });
    (await station({ PortNum: port })).set({ sysName: 'A' });
    await eventually(() => expect(problems).toEqual([expect.stringMatching(/was not dealt with/)]));
    expect(deviceOf).not.toHaveBeenCalled();
  });

  it.each([
    ['1162', '0.0.0.0', 1162],
    [':1162', '0.0.0.0', 1162],
    ['127.0.0.1', '127.0.0.1', 162],
    ['udp://[::1]', '::1', 162],
    ['udp://[::1]:161', '::1', 161],
  ])('reads the address %s', (text, host, port) => {
    expect(parseTrapAddress(text)).toMatchObject({ host, port });
  });
});

describe('ntcip listen', () => {
  it('acknowledges each trap, so that the next one comes', async () => {
    const devicePort = await freePort();
    const { output, ended, port } = listening([
      '127.0.0.1:0',
      '--ack',
      '--lookup',
      '--count',
      '2',
      '--device-port',
      `${devicePort}`,
    ]);
    const device = await station({ PortNum: await port() }, {}, { address: `udp://127.0.0.1:${devicePort}` });
    for (const sysName of ['Elm', 'Oak']) device.set({ sysName });
    expect(await ended).toBe(0);
    expect(output.stdout).toMatch(
      /127\.0\.0\.1 trapEvent \(v1, channel 1, number 1\)\n.*event 1: sysName\.0 = "Elm"\n.*number 2\)\n.*"Oak"\n$/,
    );
    expect(device.get('trapMgmtLinkStateStatus.1')).toBe(READY);
  });

  it('polls a station behind a terminal server until it is stopped', async () => {
    const device = await station({ TransportProtocol: 't2' }, {}, { address: 'pmpp+tcp://127.0.0.1:0?drop=5' });
    device.set({ sysName: 'Elm' });
    const { output, ended, stop } = listening([device.address, '--json', '--event', '1=sysName']);
    await eventually(() =>
      expect(JSON.parse(output.stdout)).toMatchObject({ source: device.address, events: [{ value: 'Elm' }] }),
    );
    stop.abort();
    expect(await ended).toBe(0);
  });

  it('says when the port is taken', async () => {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    onTestFinished(() => socket.close());
    await once(socket, 'listening');
    const result = await ntcip(['listen', `127.0.0.1:${socket.address().port}`]);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/another program has that port/) });
  });
});
