import { createSocket } from 'node:dgram';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { toHex } from '../../codec/text/hex.ts';
import { connect } from '../../manager/client/index.ts';
import { plainValue } from '../../manager/client/present.ts';
import { Fleet } from '../../manager/fleet/index.ts';
import { type Trap, TrapReceiver } from '../../manager/traps/index.ts';
import { ipv4, pcap, udp } from '../manager/decode/packets.ts';
import { decode } from '../manager/decode/rig.ts';
import { describeNeeding } from '../support/needs.ts';
import { ntcip, runProgram, scratchFolder } from '../support/programs.ts';
import { hex, oddDevice, oddMessage, type Oddity } from './odd-replies.ts';

const OIDS = ['1.3.6.1.4.1.99999.1.0', '1.3.6.1.4.1.99999.2.0'];
const TRAP_HEAD = '06012B 40047F000001 020106 020101 430100';
const REFUSED = null;

/** The oddity, our first value, and what snmpget prints for it. */
const READABLE: [string, Oddity, unknown, string | null][] = [
  ['long-form lengths', { lengthOctets: 1 }, 7, 'INTEGER: 7'],
  ['lengths of eight octets', { lengthOctets: 8 }, 7, 'INTEGER: 7'],
  ['a padded integer', { value: '0208 FFFFFFFFFFFFFFFE' }, -2, 'INTEGER: -2'],
  ['an integer beyond 32 bits', { value: '0205 0100000007' }, 2 ** 32 + 7, 'INTEGER: 7'],
  ['a counter with its top bit set', { value: '4104 FFFFFFFE' }, 2 ** 32 - 2, 'Counter32: 4294967294'],
  ['a Counter64 with its top bit set', { value: '4608 8000000000000000' }, 2n ** 63n, 'Counter64: 9223372036854775808'],
  ['a UInteger32', { value: '4701 07' }, 7, '7'],
  ['an empty OID', { value: '0600' }, '0.0', 'OID: .0'],
  ['a padded OID', { value: '0604 2B808006' }, '1.3.6', 'OID: .1.3.6'],
  ['a NULL with contents', { value: '0501 00' }, undefined, 'NULL'],
  ['an exception with contents', { value: '8101 00' }, undefined, 'No Such Instance'],
  ['a short IpAddress', { value: '4002 0A01' }, '0A01', REFUSED],
  ['a long IpAddress', { value: '4005 0A01020304' }, '0A01020304', REFUSED],
  ['an Opaque', { value: '4403 020107' }, '020107', 'OPAQUE: 02 01 07'],
  ['a float in an Opaque', { value: '4407 9F78043FC00000' }, '9F78043FC00000', 'Opaque: Float: 1.5'],
  ['a BIT STRING', { value: '0302 0780' }, '0780', 'BITS: 07 80'],
  ['an unknown tag', { value: '4901 07' }, '07', REFUSED],
  ['octets after the message', { after: 'DEADBEEF' }, 7, 'INTEGER: 7'],
  ['octets after the PDU', { stray: { message: 'DEAD' } }, 7, 'INTEGER: 7'],
  ['octets after the bindings', { stray: { pdu: 'DEAD' } }, 7, 'INTEGER: 7'],
  ['octets after a value', { stray: { binding: '0000' } }, 7, REFUSED],
  ['a binding that takes in the next', { wrong: { binding: 5 } }, 7, 'INTEGER: 7'],
  ['a length that takes in padding', { wrong: { message: 2 }, after: '0000' }, 7, 'INTEGER: 7'],
  ['another community', { community: '0401 78' }, 7, 'INTEGER: 7'],
  ['no community', { community: '0400' }, 7, 'INTEGER: 7'],
  ['a community tagged as Opaque', { community: '4401 78' }, 7, 'INTEGER: 7'],
  ['a padded version', { version: '0203 000000' }, 7, 'INTEGER: 7'],
  ['another source port', { from: 'port' }, 7, 'INTEGER: 7'],
  ['a request-id beyond 32 bits', { id: (id) => `020501${hex(id, 4)}` }, 7, 'INTEGER: 7'],
  ['a request-id cut to two octets', { id: (id) => `0202${hex(id & 0xffff, 2)}` }, 7, REFUSED],
  ['a request-id cut to 16 bits', { id: (id) => `020300${hex(id & 0xffff, 2)}` }, 7, REFUSED],
];

const BAD_VALUES: [string, Oddity, RegExp][] = [
  ['an empty integer', { value: '0200' }, /an integer is empty \(at offset \d+\)/],
  ['an empty gauge', { value: '4200' }, /an integer is empty/],
  ['an OID that ends inside an arc', { value: '0602 2B86' }, /ends inside an arc \(at offset \d+\)/],
  ['a string of indefinite length', { value: '2480 040141 0000' }, /no definite length \(at offset \d+\)/],
];

const BAD_MESSAGES: [string, Oddity, RegExp][] = [
  ['a message length that is too great', { wrong: { message: 1 } }, /ends inside an SNMP message \(at offset 0\)/],
  ['a message length that is too small', { wrong: { message: -1 } }, /ends inside the PDU \(at offset 13\)/],
  ['a list length that is too great', { wrong: { list: 1 } }, /ends inside the variable bindings \(at offset \d+\)/],
  ['a version that does not exist', { version: '020102' }, /no SNMP version 2 \(at offset 2\)/],
  ['an empty error-status', { status: '0200' }, /an integer is empty \(at offset \d+\)/],
];

let device: Awaited<ReturnType<typeof oddDevice>>;
beforeAll(async () => void (device = await oddDevice()));
afterAll(() => device.close());

const plain = (each) => (each.value === undefined ? undefined : plainValue(each));

async function read(odd: Oddity, options = {}) {
  device.odd = odd;
  const client = connect(device.address, { timeoutMs: 5000, retries: 0, ...options });
  return client.read(OIDS, { probe: false }).finally(() => client.close());
}

async function asTrap(odd: Oddity, head = TRAP_HEAD) {
  const socket = createSocket('udp4');
  let receiver: TrapReceiver;
  const result = new Promise<Trap | string>((done) => (receiver = new TrapReceiver({ onTrap: done, onProblem: done })));
  const { port } = new URL(await receiver.listen('127.0.0.1:0'));
  socket.send(oddMessage(odd, 0, OIDS, head), Number(port), '127.0.0.1');
  return result.finally(() => (socket.close(), receiver.close()));
}

const decoded = async (odd: Oddity) => {
  return (await decode(pcap(ipv4(udp(oddMessage(odd, 0x0b12d370, OIDS))), { linkType: 101 })))[0];
};

describe('the client, the trap receiver and the decoder', () => {
  it.each(READABLE)('read %s', async (_, odd, value) => {
    expect((await read(odd)).map(plain)).toEqual([value, 7]);
    expect(((await asTrap(odd)) as Trap).bindings.map(plain)).toEqual([value, 7]);
    const { damage, fields } = await decoded(odd);
    expect([damage, ...fields.filter(({ oid }) => oid).map((field) => field.value)]).toEqual([undefined, value, 7]);
  });

  it.each(BAD_VALUES)('lose only the value that is %s', async (_, odd, why) => {
    const fault = expect.stringMatching(why);
    expect(await read(odd)).toMatchObject([{ error: { code: 'bad-reply', reason: fault } }, { value: 7 }]);
    expect(await asTrap(odd)).toMatchObject({ bindings: [{ unreadable: fault }, { value: 7 }] });
    expect((await decoded(odd)).damage).toMatch(why);
  });

  it.each(BAD_MESSAGES)('say where they stopped at %s', async (_, odd, why) => {
    const reason = expect.stringMatching(why);
    await expect(read(odd, { timeoutMs: 200 })).rejects.toMatchObject({ code: 'bad-reply', reason });
    expect((await decoded(odd)).damage).toMatch(why);
  });

  it('read a trap whose address and time have other tags', async () => {
    const trap = await asTrap({}, '0600 04047F000001 020106 020101 410109');
    expect(trap).toMatchObject({ agentAddress: '127.0.0.1', upTime: 9 });
  });

  it('pair a shortened request-id with its request', async () => {
    const request = toHex(oddMessage({}, 0x0b12d370, OIDS)).replace('A2', 'A0');
    const reply = toHex(oddMessage({ id: () => '0202D370' }, 0, OIDS));
    expect((await decode(`${request}\n${reply}`))[1].replyTo).toBe(1);
  });
});

it.runIf(process.platform === 'linux')('names a reply from another address, and takes it when told to', async () => {
  const refused = read({ from: 'address' }, { timeoutMs: 200 });
  await expect(refused).rejects.toThrow(/from another address, 127.0.0.2; .*reply-address=any/);
  expect((await read({ from: 'address' }, { quirks: 'reply-address=any' })).map(plain)).toEqual([7, 7]);
});

it('shows a float in an Opaque, and does not blame the community for a broken reply', async () => {
  device.odd = { value: '4407 9F78043FC00000' };
  expect((await ntcip(['get', device.address, OIDS[0]])).stdout).toContain('(1.5)');
  device.odd = { wrong: { message: 1 } };
  const { stderr } = await ntcip(['get', device.address, OIDS[0], '--timeout', '200ms', '--retries', '0']);
  expect(stderr).toMatch(/answered, but its reply cannot be read: .*\(at offset 0\)\n$/);
});

it('keeps a device whose replies cannot be read from showing as offline in a fleet', async () => {
  device.odd = { wrong: { message: 1 } };
  const fleet = new Fleet([{ name: 'a', address: device.address, kind: 'signal', timeoutMs: 200, retries: 0 }]);
  onTestFinished(() => fleet.close());
  fleet.start();
  const expected = { state: 'degraded', reason: expect.stringContaining('cannot be read') };
  await vi.waitFor(() => expect(fleet.device('a')).toMatchObject(expected), 20_000);
});

describeNeeding(['snmpget'], "Debian's snmpget", () => {
  it('reads those replies as listed, and none that we cannot', async () => {
    const env = { MIBS: '', SNMP_PERSISTENT_DIR: scratchFolder() };
    const unreadable = [...BAD_VALUES, ...BAD_MESSAGES].map(([name, odd]) => [name, odd, undefined, REFUSED] as const);
    await Promise.all(
      [...READABLE, ...unreadable].map(async ([name, odd, , theirs]) => {
        const own = Object.assign(await oddDevice(), { odd });
        const args = ['-v1', '-c', 'public', '-On', '-r0', `-t${theirs ? 10 : 0.5}`, own.address, ...OIDS];
        const { stdout } = await runProgram('snmpget', args, { env }).finally(own.close);
        expect.soft(stdout || REFUSED, name).toEqual(theirs && expect.stringContaining(`${OIDS[0]} = ${theirs}`));
      }),
    );
  });
});
