import { dumpTlv, type TlvRow } from '../../../codec/ber/dump.ts';
import { protocolOf } from '../../../codec/ntcip/protocol.ts';
import { SNMP_TAG, tagName } from '../../../codec/ntcip/snmp/message.ts';
import { InputError } from '../../../codec/errors.ts';
import { sameOctets, toOctets } from '../../../codec/text/octets.ts';
import { internalsOf } from '../../client/internals.ts';
import { nullBinding, probe, snmpCodec, uniqueId } from '../../client/snmp.ts';
import { underCommunity } from '../../dialogs/views.ts';
import { isDeviceError } from '../../links/errors.ts';
import type { Frames } from '../../conformance/evidence.ts';
import { ABSENT_OID, Skip, type Test, type TestRun } from '../../conformance/test-run.ts';
import { steadySamples, unlessSilent } from './samples.ts';

/** Each side of every width at which an INTEGER needs a sign octet. */
const REQUEST_IDS = [127, 245, 0x7fff, 0x8000, 0x800000, 0x7fffffff];
/** Ten numbers and their names take well under 484 octets. */
const VARBINDS = 10;
const UNSIGNED_TAGS: readonly number[] = [SNMP_TAG.Counter, SNMP_TAG.Gauge, SNMP_TAG.TimeTicks, SNMP_TAG.Counter64];

interface Habit {
  readonly severity: 'fail' | 'warn';
  readonly text: string;
  shownBy(row: TlvRow, tag: number): boolean;
}

const HABITS: readonly Habit[] = [
  {
    severity: 'fail',
    text: 'an integer has a spare leading octet (X.690 8.3.2)',
    shownBy: ({ contents }, tag) =>
      (tag === SNMP_TAG.INTEGER || UNSIGNED_TAGS.includes(tag)) &&
      contents.length > 1 &&
      contents[0] === (contents[1] & 0x80 ? 0xff : 0),
  },
  {
    severity: 'fail',
    text: 'an unsigned value lacks its leading zero octet, so it reads as negative (X.690 8.3.3)',
    shownBy: ({ contents }, tag) => UNSIGNED_TAGS.includes(tag) && contents[0] >= 0x80,
  },
  {
    severity: 'warn',
    text: 'a short value has a long-form length, which is legal but wastes the line and trips some managers',
    shownBy: ({ length = 0, headerLength }) => length < 0x80 && headerLength > 2,
  },
];

const encoding: Test = {
  id: 'snmp.encoding',
  title: 'Replies are in plain BER',
  source: 'RFC 1157 3.2.2',
  run(testRun, { exchanges }) {
    const found = new Map<Habit, Frames>();
    const departures = new Map<string, Frames>();
    for (const frames of exchanges) {
      const reply = frames.find(({ direction, discarded }) => direction === 'received' && !discarded)?.message;
      for (const text of reply ? departuresOf(reply, frames[0].message) : [])
        if (!departures.has(text)) departures.set(text, frames);
      for (const row of reply ? dumpTlv(reply).rows : []) {
        for (const habit of HABITS)
          if (!found.has(habit) && habit.shownBy(row, reply?.[row.offset] ?? 0)) found.set(habit, frames);
      }
    }
    for (const [{ severity, text }, frames] of found) testRun[severity](text, frames);
    for (const [text, frames] of departures) testRun.fail(text, frames);
    return `${exchanges.length} replies`;
  },
};

/** What our manager reads past, and others do not. */
function departuresOf(reply: Uint8Array, request: Uint8Array): string[] {
  const found: string[] = [];
  try {
    const got = snmpCodec.decode(reply, Infinity, ({ reason }) => found.push(reason));
    const sent = snmpCodec.decode(request);
    if (!sameOctets(got.community, sent.community)) found.push('a reply has another community than its request');
  } catch (error) {
    // It was SNMPv3, STMP or SFMP.
    if (!(error instanceof InputError)) throw error;
  }
  return found;
}

const requestIds: Test = {
  id: 'snmp.request-id',
  title: 'Any request-id comes back unchanged',
  source: 'RFC 1157 4.1.1',
  async run(testRun, survey) {
    const [{ oid }] = steadySamples(survey);
    for (const id of REQUEST_IDS.filter((each) => each <= (testRun.client.quirks.maxRequestId ?? Infinity))) {
      if (await unlessSilent(testRun.ask('get', [oid], id))) continue;
      testRun.fail(`no reply carried the request-id ${id}`);
      break;
    }
    return undefined;
  },
};

const messageSize: Test = {
  id: 'snmp.message-size',
  title: 'A request for several objects is answered whole',
  source: 'RFC 1157 4',
  async run(testRun, survey) {
    const numbers = steadySamples(survey).filter(({ value }) => typeof value === 'number');
    if (numbers.length === 0) throw new Skip('the device has no suitable object');
    const count = Math.min(VARBINDS, testRun.client.quirks.maxVarbinds ?? VARBINDS);
    const oids = Array.from({ length: count }, (_, i) => numbers[i % numbers.length].oid);
    const reply = await testRun.ask('get', oids);
    const whole = testRun.expectStatus(`a get of ${count} numbers, which fits in 484 octets,`, reply, ['noError']);
    if (whole && reply.varbinds.map(({ oid }) => oid).join() !== oids.join())
      testRun.fail('the reply names other objects than the request');
    return undefined;
  },
};

const absent: Test = {
  id: 'snmp.absent',
  title: 'A get of what is absent draws the right error',
  source: 'RFC 1157 4.1.2, RFC 3416 4.2.1',
  async run(testRun, survey) {
    if (testRun.client.quirks.silentOnMissing) throw new Skip('the quirk silent-on-missing was given');
    const [{ oid, object }] = steadySamples(survey);
    const before = testRun.client.quirks.maxVarbinds === 1 ? [] : [oid];
    if (await checkAbsent(testRun, 'a get of an unknown object', [...before, ABSENT_OID])) {
      await checkAbsent(testRun, `a get of an instance that ${object.name} cannot have`, [`${oid}.99`]);
    }
    return undefined;
  },
};

/** The last of the objects is the absent one. */
async function checkAbsent(testRun: TestRun, what: string, oids: readonly string[]): Promise<boolean> {
  const reply = await unlessSilent(testRun.ask('get', oids));
  const tag = tagName(reply?.varbinds.at(-1)?.tag ?? 0);
  const isException = tag === 'noSuchObject' || tag === 'noSuchInstance';
  if (!reply) testRun.fail(`${what} drew no reply`);
  else if (testRun.version !== 'v1') {
    if (testRun.expectStatus(what, reply, ['noError']) && !isException)
      testRun.fail(`${what} drew ${tag}, where an exception is due`);
  } else if (isException) testRun.fail(`${what} drew ${tag}, an exception of SNMPv2 that SNMPv1 does not have`);
  else testRun.expectStatus(what, reply, ['noSuchName'], oids.length);
  return reply !== undefined;
}

// The two that follow write nothing, but a device may count them as attacks, and a frail one may fall over.

const community: Test = {
  id: 'snmp.community',
  title: 'A wrong community is shown nothing',
  source: 'RFC 1157 4.1',
  writes: true,
  async run(testRun, survey) {
    if (testRun.version === 'v3') throw new Skip('SNMPv3 has no communities');
    const stranger = underCommunity(testRun.client, toOctets('not-a-community')).with({ retries: 0 });
    const result = await unlessSilent(
      stranger.raw.snmp({ type: 'get', varbinds: [nullBinding(steadySamples(survey)[0])] }),
    );
    if (result?.reply.errorStatus === 0) testRun.fail('the device answered a community that it cannot have');
    return undefined;
  },
};

const malformed: Test = {
  id: 'snmp.malformed',
  title: 'A message that does not parse is dropped',
  source: 'RFC 1157 4.1',
  writes: true,
  async run(testRun, survey) {
    const { session } = internalsOf(testRun.client);
    const varbinds = [nullBinding(steadySamples(survey)[0])];
    const pdu = { type: 'get', requestId: uniqueId(), errorStatus: 0, errorIndex: 0, varbinds } as const;
    const message = snmpCodec.encode({ version: 'v1', community: session.peer.community, pdu });
    // The closing NULL now claims two octets that are not there.
    message[message.length - 1] = 2;
    const sent = testRun.client.raw.bytes(message, (reply) => protocolOf(reply) === 'snmp');
    const answer = await unlessSilent(sent).catch((error: unknown) => {
      // To hang up is a fair way to drop it.
      if (!isDeviceError(error, 'link-down')) throw error;
    });
    const frames = testRun.latest;
    if (answer) testRun.fail('the device answered a message whose lengths do not add up');
    else if ((await unlessSilent(probe(session).then(() => true))) === undefined)
      testRun.fail('the device has not answered since', frames);
    return undefined;
  },
};

export const SNMP_TESTS: readonly Test[] = [encoding, requestIds, messageSize, absent, community, malformed];
