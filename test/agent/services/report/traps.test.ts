import { describe, expect, it } from 'vitest';
import { outboxOf } from '../../../../agent/protocols/outbox.ts';
import { SnmpCodec } from '../../../../codec/ntcip/snmp/codec.ts';
import { toHex } from '../../../../codec/text/hex.ts';
import { decodeTrapData } from '../../../../mibs/encoding/trap-data.ts';
import { blindTo, reportingDevice, row } from './reporting-device.ts';

const [READY, PENDING, ERROR] = [2, 3, 4];
const HOST = row('logicalNameTranslation', 1, { NetworkAddress: '127.0.0.1', Status: 'activate' });
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i + 1);

function trapping(Mode: string, channel = {}, trap = {}) {
  const rig = reportingDevice();
  rig.set({ ...HOST, ...row('trapMgmt', 1, { PortNum: 1162, RowStatus: 'activate', ...channel }), trapControl: 1 });
  rig.set(row('trap', '1.1', { DestEnable: 1, Mode, ...trap }));
  rig.watch();
  const dataOf = ({ message }) => new SnmpCodec().decode(message).pdu.varbinds[0].value;
  return {
    ...rig,
    /** Each trap as `sequence:values`. */
    traps: () =>
      rig.sent
        .map((each) => decodeTrapData(dataOf(each), () => ({ base: 'INTEGER', ranges: [[-1000, 1001]] })))
        .map(({ sequence, events }) => `${sequence}:${events.map(({ value }) => value)}`),
    status: (...columns: string[]) => columns.map((column) => rig.get(`trapMgmt${column}.1`)),
    ack(sequence: number) {
      rig.set({ 'trapMgmtSeqNumAck.1': sequence });
      rig.clock.advance(0);
    },
  };
}

describe('a trap', () => {
  it('is an SNMPv1 trap of ntcipTrapData with one binding', () => {
    const { play, sent, get } = trapping('forced');
    play(-2);
    const data = '0101 0001 695BA7C0 0064 FFFE';
    const expected = `304A 020100 04067075626C6963 A43D 060B2B06010401893604010402 400400000000 020106 020101 43010A
      301F 301D 060D2B060104018936040104010200 040C${data}`.replace(/\s/g, '');
    expect(sent).toMatchObject([{ host: '127.0.0.1', port: 1162 }]);
    expect(toHex(sent[0].message)).toBe(expected);
    expect([toHex(get('trapData')), get('trapCounter.1.1')]).toEqual([data.replaceAll(' ', ''), 1]);
  });

  it('can be SFMP, and can wait for a poll, from which its timeout runs', () => {
    const { play, device, clock, status } = trapping('ack', { ApplicationProtocol: 'sfmp', TransportProtocol: 't2' });
    const outbox = outboxOf(device());
    outbox.routes.polled = true;
    play(1);
    clock.advance(600_000);
    expect(status('LinkStateStatus')).toEqual([PENDING]);
    expect(toHex(outbox.takeForPoll())).toBe('F00606040104010200' + '0C01010001695BA7C000640001');
    clock.advance(60_000);
    expect(status('LinkStateStatus')).toEqual([ERROR]);
  });

  it.each([
    { trapControl: 0 },
    { 'trapDestEnable.1.1': 0 },
    { 'trapMgmtRowStatus.1': 'deactivate' },
    { 'logicalNameTranslationStatus.1': 'deactivate' },
    { 'eventConfigAction.1': 'disabled' },
    { clearTrapMgmtTable: 1 },
  ])('is not sent after %j', (change) => {
    const { set, play, traps } = trapping('forced');
    play(1);
    set(change);
    play(2);
    expect(traps()).toEqual(['1:1']);
  });

  it('is sent for a class that logs nothing', () => {
    const { set, play, traps, logged } = trapping('noack');
    set({ 'eventClassLimit.1': 0 });
    play(1);
    expect([traps(), logged()]).toEqual([['1:1'], []]);
  });

  it('is numbered from 1 to 255, and from 1 again on activation', () => {
    const { play, traps, set, clock } = trapping('forced', { AntiStreamRate: 255 });
    play(...upTo(255));
    clock.advance(60_000);
    play(1, 2);
    for (const command of ['deactivate', 'activate']) set({ 'trapMgmtRowStatus.1': command });
    play(3);
    expect(traps().slice(254)).toEqual(['255:255', '1:1', '2:2', '1:3']);
  });
});

describe('acknowledgement', () => {
  it('is awaited through retries that grow further apart, and then given up', () => {
    const { play, clock, sent, traps, status } = trapping('ack', { MaxRetries: 2, RepeatInterval: 5, Delta: 3 });
    play(1);
    const countAfter = (ms) => (clock.advance(ms), sent.length);
    expect([4999, 1, 7999, 1, 10_999].map(countAfter)).toEqual([1, 2, 2, 3, 3]);
    expect(status('LinkStateStatus', 'SeqNumAck')).toEqual([PENDING, 1]);
    clock.advance(1);
    expect([traps(), status('LinkStateStatus', 'ErrStatus')]).toEqual([
      ['1:1', '1:1', '1:1'],
      [ERROR, 4],
    ]);
  });

  it('takes the awaited number or 0, and lets the queue move', () => {
    const { play, ack, traps, status } = trapping('ack', { QueueDepth: 2 });
    play(1, 2, 3, 4);
    expect(status('ErrStatus', 'LostTraps')).toEqual([1, 1]);
    ack(9);
    expect(traps()).toEqual(['1:1']);
    for (const sequence of [1, 0, 3]) ack(sequence);
    expect([traps(), status('LinkStateStatus', 'SeqNumAck', 'SeqNum')]).toEqual([
      ['1:1', '2:3', '3:4'],
      [READY, 0, 3],
    ]);
  });

  it.each([
    ['forced', ['2:2', '3:3'], ['2:2', '3:3']],
    ['ack-noQ', [], []],
    ['ack', [], ['2:2']],
    ['noack-noQ', ['2:2'], ['2:2']],
    ['noack', ['2:2'], ['2:2', '3:3']],
    ['ack-Aggr', [], ['2:2,3']],
    ['noack-Aggr', ['2:2'], ['2:2', '3:3']],
  ])('that is outstanding holds up the mode %s as the standard says', (mode, before, after) => {
    const { play, set, clock, ack, traps } = trapping('ack', { QueueDepth: 5 });
    play(1);
    set({ 'trapMode.1.1': mode });
    play(2);
    clock.advance(60_000);
    play(3);
    expect(traps().slice(1)).toEqual(before);
    ack(0);
    expect(traps().slice(1)).toEqual(after);
  });

  it('leaves no timer once the device stops', () => {
    const { play, device, clock } = trapping('ack-Aggr', {}, { AggregationTime: 1 });
    play(...upTo(15));
    device().stop();
    expect(clock.timers).toBe(0);
  });
});

describe('a channel', () => {
  it('stops at its rate until the next minute', () => {
    const { play, clock, traps, status } = trapping('noack', { AntiStreamRate: 2, QueueDepth: 5 });
    play(1, 2, 3, 4, 5);
    clock.advance(59_499);
    expect([traps(), status('ErrStatus')]).toEqual([['1:1', '2:2'], [2]]);
    clock.advance(1);
    expect(traps()).toHaveLength(4);
  });

  it('counts retries towards its rate', () => {
    const { play, clock, sent } = trapping('ack', { MaxRetries: 255, RepeatInterval: 0, Delta: 0 });
    play(1);
    clock.advance(50_000);
    expect(sent).toHaveLength(10);
  });

  it('with no queue sends nothing in a mode that queues', () => {
    const { play, traps, status } = trapping('noack', { QueueDepth: 0 });
    play(1);
    expect([traps(), status('LostTraps')]).toEqual([[], [1]]);
  });

  it('gathers events until the first has waited its time, or the chain is full', () => {
    const { play, clock, traps } = trapping('noack-Aggr', {}, { AggregationTime: 5 });
    play(1, 2, 3);
    clock.advance(4799);
    expect(traps()).toEqual([]);
    clock.advance(1);
    play(...upTo(33));
    expect(traps()).toEqual(['1:1,2,3', `2:${upTo(32)}`]);
  });

  it('drops the oldest events of a chain that is full and cannot go', () => {
    const { play, ack, traps, status } = trapping('ack-Aggr');
    play(...upTo(35));
    ack(1);
    expect([traps(), status('LostTraps')]).toEqual([['1:1', `2:${upTo(35).slice(3)}`], [2]]);
  });
});

describe('a trap channel and secrets', () => {
  const channel = (community: number) => row('trapMgmt', 1, { CommunityNamePointer: community, RowStatus: 'activate' });

  it('lets a community send traps in its own name, and in no other', () => {
    const { set, refusal, community } = reportingDevice();
    set({ 'communityNameUser.2': 'another' });
    expect(refusal({ ...HOST, ...channel(2) }, community('public'))).toBe('noAccess');
    expect(refusal({ ...HOST, ...channel(1) }, community('public'))).toBeUndefined();
    expect(refusal(channel(2), community('administrator'))).toBeUndefined();
    expect(refusal({ 'logicalNameTranslationNetworkAddress.1': '127.0.0.2' }, community('public'))).toBe('noAccess');
    expect(refusal({ 'trapMgmtPortNum.1': 9 }, community('public'))).toBe('noAccess');
    expect(refusal({ 'trapMgmtSeqNumAck.1': 0 }, community('public'))).toBeUndefined();
  });

  it('is closed to a requester with a narrow view, as is the last trap', () => {
    const { refusal, play, get, community } = trapping('forced');
    const blind = { ...blindTo('essAirTemperature'), principal: community('public').principal };
    play(1);
    expect([refusal({ 'trapMgmtPortNum.1': 9 }, blind), get('trapData', blind)]).toEqual(['noAccess', undefined]);
  });
});
