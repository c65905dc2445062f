import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { encodePmpp, encodeSfmp } from '../../../codec/ntcip/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { decodeTraffic, describeMessage, parseDefinitions } from '../../../manager/decode/index.ts';
import { ask, bind, frame, oidOf, pdu, snmp, TRAPS, v3 } from '../../fuzz/samples.ts';
import { describeNeeding, shared } from '../../support/needs.ts';
import { decode, hexOf, inChunks, valuesOf } from './rig.ts';

const lines = (...messages: (Uint8Array | string)[]) =>
  messages.map((each) => (typeof each === 'string' ? each : toHex(each))).join('\n');
const last = async (...args: Parameters<typeof decode>) => (await decode(...args)).at(-1)!;
const member = (position: number, name: string) => bind(`dynObjVariable.3.${position}`, oidOf(name));
const exchange = (varbinds: object[], reply = {}) => [
  snmp(pdu('set', varbinds)),
  snmp(pdu('response', varbinds, reply)),
];
const WALK = [member(1, 'phaseWalk.2'), member(2, 'phaseYellowChange.2')];
const WALK_VALUES = { 'phaseWalk.2': 7, 'phaseYellowChange.2': 35 };

describe('fields', () => {
  it('gives each its offset on the line, escapes included', async () => {
    const [message] = await decode('7E 05 13 C1 91 7D 5E 7D 5D F5 7C 7E', { definitions: { 1: ['unitBackupTime'] } });
    expect(describeMessage(message)).toEqual([
      '#1  line 1  drop 1  STMP set, dynamic object 1',
      '     0  7E                                   flag',
      '     1  05                                   address = drop 1',
      '     2  13                                   control = information, poll or final',
      '     3  C1                                   IPI = T2',
      '     4  91                                   header = set, dynamic object 1',
      '     5  7D 5E 7D 5D                          unitBackupTime.0 = 32381 seconds',
      '     9  F5 7C                                frame check = good',
      '    11  7E                                   flag',
    ]);
  });

  it('gives labels, names OIDs, and notes a value that the MIB does not allow', async () => {
    const message = await last(
      lines(snmp(pdu('response', [bind('globalDaylightSaving', 3), WALK[0], bind('phaseWalk.1', 300)]))),
    );
    expect(message.fields).toContainEqual(expect.objectContaining({ hex: '02 01 03', value: 3, label: 'enableUSDST' }));
    expect(message.fields).toContainEqual(expect.objectContaining({ name: 'dynObjVariable.3.1', text: 'phaseWalk.2' }));
    expect(message.notes).toEqual(['phaseWalk.1 does not fit the MIB: 300 is outside 0..255']);
  });

  it.each([
    [v3(pdu('get', [ask('sysName')])), 'SNMPv3 noAuthNoPriv, user "guest", get, request-id 16909060'],
    [TRAPS[1], 'SNMPv1 trap, coldStart'],
    ['E0 04 02', 'STMP error, readOnly at 2'],
    ['E0 18 05 02 00', 'SFMP error, request 5, noSuchName'],
    ['7E 05 33 E7 72 7E', 'PMPP poll'],
    ['7E 05 13 C1 0D 97 7E', 'PMPP frame with nothing to send'],
    [frame(fromHex('41 1234 00A1 83'), 300), 'STMP get, dynamic object 3'],
  ])('covers every octet of a message (%#)', async (input, summary) => {
    const messages = await decode(lines(input), { showSecrets: true });
    expect(messages).toMatchObject([{ summary, damage: undefined }]);
    expect(hexOf(messages[0])).toBe(toHex(fromHex(lines(input)), ' '));
  });

  it('reads the events in a trap by what the device was told to record', async () => {
    const setup = exchange([
      bind('eventConfigLogOID.1', oidOf('globalTime')),
      bind('eventConfigLogOID.2', oidOf('sysName')),
    ]);
    expect((await last(lines(...setup, TRAPS[0]))).notes.join('\n')).toMatch(
      /event 1: globalTime.0 = 975463200.*\n.*event 2: sysName.0 = "AB"/,
    );
  });

  it('pairs SFMP replies with their requests, in any order', async () => {
    const get = (name: string, requestNumber: number) => encodeSfmp({ type: 'get', requestNumber, oid: oidOf(name) });
    const messages = await decode(
      lines(get('globalTime', 1), get('phaseWalk.2', 2), 'C0 12 02 07', 'C0 12 01 3A246320', 'C0 12 01 07'),
    );
    expect(messages.slice(2).map((message) => [message.replyTo, valuesOf(message)])).toEqual([
      [2, { 'phaseWalk.2': 7 }],
      [1, { 'globalTime.0': 975463200 }],
      [undefined, {}],
    ]);
  });
});

describe('dynamic objects', () => {
  const read = async (before: Uint8Array[], options?: object) =>
    valuesOf(await last(lines(...before, 'C3 07 23'), options));
  const sfmpSet = encodeSfmp({
    type: 'set',
    requestNumber: 9,
    oid: WALK[0].oid,
    data: fromHex('0F 2B06010401893604020101020102 02'),
  });

  it.each([
    ['a set that succeeded', exchange(WALK), WALK_VALUES],
    ['a set whose response has no bindings', exchange(WALK, { varbinds: [] }), WALK_VALUES],
    ['a read', [snmp(pdu('response', WALK))], WALK_VALUES],
    ['a set by SFMP', [sfmpSet, fromHex('D0 10 09')], { 'phaseWalk.2': 7 }],
    ['no set that was refused', exchange(WALK, { errorStatus: 5, errorIndex: 1 }), {}],
    ['no set that was since undone', [...exchange(WALK), ...exchange([bind('dynObjConfigStatus.3', 3)])], {}],
    [
      'the earlier set when a later one is refused',
      [...exchange(WALK), ...exchange([member(1, 'globalTime')], { errorStatus: 5 })],
      WALK_VALUES,
    ],
  ])('are learnt from %s', async (_, before, values) => {
    expect(await read(before)).toEqual(values);
  });

  it('rest on an unanswered set only with a note', async () => {
    const message = await last(lines(exchange(WALK)[0], 'C3 07 23'));
    expect([valuesOf(message), message.notes]).toEqual([WALK_VALUES, [expect.stringMatching(/reply was not seen/)]]);
  });

  it('are not learnt from a damaged frame', async () => {
    const damaged = frame(exchange(WALK)[1]);
    damaged[damaged.length - 2] ^= 1;
    expect(valuesOf(await last(lines(damaged, frame(fromHex('C3 07 23')))))).toEqual({});
  });

  it('are kept for each drop', async () => {
    const define = (drop: number, name: string) => exchange([member(1, name)]).map((each) => frame(each, drop));
    const replies = [5, 6, 7].map((drop) => frame(fromHex('C3 07'), drop));
    const messages = await decode(
      Buffer.concat([...define(5, 'phaseWalk.2'), ...define(6, 'phaseWalk.4'), ...replies]),
    );
    expect(messages.slice(4).map(valuesOf)).toEqual([{ 'phaseWalk.2': 7 }, { 'phaseWalk.4': 7 }, {}]);
  });

  it('are taken as given until the traffic says otherwise', async () => {
    const definitions = { 3: ['phaseWalk.2', 'phaseYellowChange.2'] };
    expect(await read([snmp(pdu('response', [WALK[0]]))], { definitions })).toEqual(WALK_VALUES);
    expect(await read(exchange([member(1, 'unitBackupTime')]), { definitions })).toEqual({
      'unitBackupTime.0': 0x0723,
    });
  });

  it('name the member at fault, and say when data does not fit', async () => {
    const [error, short] = await decode('E3 04 02\nC3 07', { definitions: { 3: ['phaseWalk.2', 'globalTime'] } });
    expect(error.fields[2].text).toBe('2 (globalTime.0)');
    expect(short.notes[0]).toMatch(/does not fit globalTime.0/);
  });

  it.each([
    '# cabinet 7\r\n3: phaseWalk.2, phaseYellowChange.2\r\n',
    '"3";"phaseWalk.2";"phaseYellowChange.2";;',
    `dynObjVariable.3.2 = phaseYellowChange.2\ndynObjVariable.3.1 = ${WALK[0].value}\ndynObjVariable.3.3 = 0.0\ndynObjConfigStatus.3 = valid (1)`,
    WALK.map(({ oid, value }) => JSON.stringify({ oid, value })).join('\n'),
    WALK.map(({ oid, value }) => `${oid} = OID: ${value}`.replace(/1\.3\.6\.1\.4/g, 'iso.3.6.1.4')).join('\n'),
  ])('are read from a file like %j', (text) => {
    expect(parseDefinitions(text)).toEqual({ 3: WALK.map(({ value }) => value) });
  });

  it.each([
    ['\n14: globalTime', /line 2: .*from 1 to 13/],
    ['3: phaseWlak.2', /line 1: phaseWlak.2: .*did you mean/],
    ['3: globalTime\n3: sysName', /defined twice/],
    ['dynObjVariable.3.2 = globalTime', /lacks member 1/],
  ])('are refused from %j', (text, reason) => {
    expect(() => parseDefinitions(text)).toThrow(reason);
  });
});

describe('a raw serial dump', () => {
  const GOOD = '7E 05 13 C1 81 8B BE 7E';
  const dump = fromHex(
    `FE 00 ${GOOD} 05 13 C1 D1 0E ED 7E 05 13 C1 D1 EC 0E 7E 05 13 7D 7E 01 02 7E ${GOOD} 05 13 C1 C1 00`,
  );

  it.each([1, 7, 1000])('shows each kind of damage with its place, in chunks of %i', async (size) => {
    const messages = await decode(inChunks(dump, size));
    expect(messages.map(({ offset, damage }) => [offset, damage?.slice(0, 22)])).toEqual([
      [0, 'octets outside any fra'],
      [2, undefined],
      [9, 'the frame check (FCS) '],
      [16, 'the frame check (FCS) '],
      [23, 'the frame is aborted: '],
      [27, 'the frame is too short'],
      [31, undefined],
      [38, 'the frame has no closi'],
    ]);
    expect(messages[2].fields.at(-2)!.text).toBe('wrong; these octets give 0E EC');
    expect(messages[3].notes[0]).toMatch(/their order/);
    expect(hexOf(messages[7])).toBe('7E 05 13 C1 C1 00');
  });

  it('reads long addresses in the layout that it is told', async () => {
    const line = encodePmpp({ address: 300, group: false, control: 0x33, payload: new Uint8Array(0) }, 'b');
    expect((await last(line, { layout: 'b' })).drop).toBe(300);
  });

  it('shows only the start of a run with no flag', async () => {
    const [noise, good] = await decode([new Uint8Array(300_000), fromHex(GOOD)]);
    expect([noise.damage, hexOf(noise).length, good.offset]).toEqual([
      expect.stringMatching(/^300000 octets/),
      191,
      300_000,
    ]);
  });

  it('gives a frame before a live source has ended', async () => {
    const source = (async function* () {
      yield fromHex(GOOD);
      throw new Error('it waited for more');
    })();
    expect((await decodeTraffic(source).next()).value.type).toBe('get');
  });
});

describe('secrets', () => {
  const SECRET = 'tiger~lily';
  const get = snmp(pdu('get', [ask('sysName')]), 'v1', SECRET);
  const shows = async (input: string | Uint8Array, options?: object) => {
    const messages = await decode(input, options);
    const output = JSON.stringify(messages) + messages.map(hexOf).join(' ');
    return ['tige', 'lily'].some((part) => output.includes(part) || output.includes(toHex(toOctets(part), ' ')));
  };

  it.each([
    ['SNMP', get],
    ['a PMPP frame', frame(get)],
    ['SFMP', encodeSfmp({ type: 'get', community: toOctets(SECRET), oid: oidOf('globalTime') })],
    ['the security node', snmp(pdu('set', [bind('communityNameUser.1', SECRET)]))],
    ['a message cut inside its community', get.subarray(0, 12)],
    ['a frame that has lost its start', frame(get).subarray(3)],
  ])('are masked in %s unless asked for', async (_, bytes) => {
    expect([await shows(bytes), await shows(bytes, { showSecrets: true })]).toEqual([false, true]);
  });

  it('stay masked whichever one bit of a frame is flipped', async () => {
    for (let bit = 0; bit < 8 * 20; bit++) {
      const damaged = frame(get);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      expect(await shows(Buffer.concat([frame(get), damaged])), `bit ${bit}`).toBe(false);
    }
  });
});

describeNeeding(['shared'], 'recorded sign traffic', () => {
  it('is read as it was saved, with its four broken requests and its odd request-ids', async () => {
    const messages = await decode(readFileSync(shared('devices', 'sign-tcp-sets.tsv')));
    expect(messages).toHaveLength(72);
    expect(messages.filter(({ damage }) => damage).map((message) => hexOf(message).slice(0, 5))).toEqual(
      Array(4).fill('30 38'),
    );
    expect(valuesOf(messages[0])).toEqual({ 'dmsMessageMultiString.3.1': '22223' });
    expect(messages[3]).toMatchObject({ summary: 'SNMPv1 response, request-id -11', replyTo: 3 });
  });
});
