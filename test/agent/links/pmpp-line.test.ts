import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PmppLine } from '../../../agent/links/pmpp-line.ts';
import { outboxOf } from '../../../agent/protocols/outbox.ts';
import { encodePmpp, PmppDecoder } from '../../../codec/ntcip/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { hdlcGroupAddressNumber } from '../../../mibs/generated/ntcip1201.ts';
import { describeNeeding, shared } from '../../support/needs.ts';
import { at, bind, readReply, rig, word } from '../rig.ts';

const EMPTY = '7E 05 13 E5 53 7E';
const frame = (address: number, payload: string, more = {}) =>
  toHex(encodePmpp({ address, group: false, control: 0x13, ipi: 0xc1, payload: fromHex(payload), ...more }), ' ');

function line(drops = [1, 2, 300]) {
  const stations = drops.map(() => rig());
  for (const station of stations) station.define(1, at(word));
  const heard: string[] = [];
  const write = new PmppLine(stations.map(({ agent }, i) => [drops[i], agent])).connect((octets) =>
    heard.push(toHex(octets, ' ')),
  );
  const exchange = (hex: string) => (write(fromHex(hex)), heard.splice(0));
  return { stations, exchange, words: () => stations.map(({ value }) => value(word)) };
}

it('answers with the frames that the Field Device Simulator sent', () => {
  const { exchange, words } = line();
  expect(exchange('7E 05 13 C1 81 8B BE 7E')).toEqual(['7E 05 13 C1 C1 00 19 E0 B0 7E']);
  expect(exchange('7E 05 13 C1 91 7D 5E 7D 5D F5 7C 7E')).toEqual(['7E 05 13 C1 D1 0E EC 7E']);
  expect(words()).toEqual([0x7e7d, 25, 25]);
});

it('is silent for a bad check, another station, an unknown control and a stopped device', () => {
  const { exchange, stations } = line();
  stations[1].agent.stop();
  const ignored = ['7E 05 13 C1 81 8B BF 7E', frame(3, '81'), frame(1, '81', { control: 0x93 }), frame(2, '81')];
  expect(exchange([...ignored, frame(300, '81')].join(' '))).toEqual([frame(300, 'C1 00 19')]);
});

it('acts on group, all-stations and unpolled frames without a word', () => {
  const { exchange, stations, words } = line();
  stations[1].set(bind(hdlcGroupAddressNumber, 1, 8));
  expect([exchange('7E FF 03 C1 A1 00 07 BF 11 7E'), words()]).toEqual([[], [7, 7, 7]]);
  expect([exchange(frame(1, '91 00 08', { group: true })), words()]).toEqual([[], [7, 8, 7]]);
  expect([exchange(frame(1, '91 00 09', { control: 0x03 })), words()]).toEqual([[], [9, 8, 7]]);
});

it('sends an empty frame when polled with nothing to say', () => {
  const polls = [
    '7E 05 33 E7 72 7E',
    '7E 05 33 C1 3E B4 7E',
    frame(1, 'A1 00 01'),
    frame(1, '41 00'),
    frame(1, '81', { ipi: 0x21 }),
  ];
  expect(line().exchange(polls.join(' '))).toEqual(polls.map(() => EMPTY));
});

it('swaps the ports of a T2 header', () => {
  expect(line().exchange(frame(1, '41 04 00 01 F5 81'))).toEqual([frame(1, '41 01 F5 04 00 C1 00 19')]);
});

it('gives waiting traps to empty polls, one each, also after a restart', () => {
  const { exchange, stations } = line();
  const { agent } = stations[0];
  agent.restart();
  for (const trap of ['30 00', 'F0 00']) outboxOf(agent.device).queueForPoll(fromHex(trap));
  expect(exchange(frame(1, '81'))).toEqual([frame(1, 'C1 00 19')]);
  expect(exchange('7E 05 33 E7 72 7E '.repeat(3))).toEqual([frame(1, '31 30 00'), frame(1, 'F0 00'), EMPTY]);
  expect(outboxOf(rig().agent.device).queueForPoll(fromHex('30 00'))).toBe(false);
});

describeNeeding(['shared'], 'a recorded request', () => {
  it('gets the object and type that the Field Device Simulator gave', () => {
    const { request, response } = JSON.parse(readFileSync(shared('vectors/ntcip-wire.json'), 'utf8')).transcripts[0]
      .steps[0];
    const shape = (hex: string) => {
      const { requestId, outcome, varbinds } = readReply(new PmppDecoder().push(fromHex(hex))[0].frame.payload);
      return [requestId, outcome, varbinds[0].oid, varbinds[0].tag];
    };
    expect(line().exchange(request).map(shape)).toEqual([shape(response)]);
  });
});
