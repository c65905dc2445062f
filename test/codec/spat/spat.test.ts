import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { uper } from '../../../codec/per/index.ts';
import {
  decodeJ2735Spat,
  decodeTscbm,
  encodeJ2735Spat,
  encodeTscbm,
  NO_BOUND,
  SPAT,
} from '../../../codec/spat/index.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { ipv4, LINKS, pcap, udp } from '../../manager/decode/packets.ts';
import { describeNeeding, shared } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';

/** A value as the published decodings have it: XER read into JSON, where a list of one is its item. */
function published(value, key = '') {
  const items = { intersections: 'IntersectionState', states: 'MovementState', 'state-time-speed': 'MovementEvent' };
  if (Array.isArray(value)) {
    return { [items[key]]: value.length === 1 ? published(value[0]) : value.map((item) => published(item)) };
  }
  if (key === 'status') return [...value.bytes].map((octet) => octet.toString(2).padStart(8, '0')).join('');
  if (typeof value === 'string') return { [value]: '' };
  if (typeof value === 'number') return String(value);
  return Object.fromEntries(Object.entries(value).map(([name, field]) => [name, published(field, name)]));
}

describeNeeding(['shared'], 'SPaT messages that others made', () => {
  const vectors = JSON.parse(readFileSync(shared('vectors', 'spat.json'), 'utf8'));
  const bytesOf = (id) => fromHex(vectors.find((vector) => vector.id === id).hex);

  for (const { id, format, hex, decoded } of vectors) {
    const bytes = fromHex(hex);
    if (format === 'tscbm') {
      it(`encodes ${id} as it came`, () => expect(toHex(encodeTscbm(decodeTscbm(bytes)))).toBe(toHex(bytes)));
      continue;
    }
    it(`decodes ${id} to its published values, and encodes the same octets`, () => {
      const spat = decodeJ2735Spat(bytes);
      expect(published(spat)).toEqual(decoded.MessageFrame.value.SPAT);
      expect(toHex(encodeJ2735Spat(spat))).toBe(toHex(bytes));
    });
  }

  it('finds each field of the push', () => {
    const push = decodeTscbm(bytesOf('mcity'));
    expect(push.blocks[1]).toEqual({
      number: 2,
      phase: { least: 0, most: 125 },
      crossing: { least: 220, most: 682 },
      overlap: { least: 0, most: 0 },
    });
    expect(push).toMatchObject({ reds: 0xdd, yellows: 0, greens: 0x22, dontWalks: 0xff, version: 1, sequence: 0x5d });
    expect(push).toMatchObject({ secondOfDay: 16074, millisecond: 974, pedestrianCalls: { direct: 0, latched: 0 } });
    const short = decodeTscbm(bytesOf('v2xhub-at-rest'));
    expect(short.blocks[0].phase).toEqual({ least: 40, most: NO_BOUND });
    expect(short.pedestrianCalls).toBeUndefined();
  });

  it('refuses a value that does not fit its field', () => {
    expect(() => encodeTscbm({ ...decodeTscbm(bytesOf('mcity')), greens: 65536 })).toThrow('greens 65536 is outside');
  });
});

describeNeeding(['tshark'], 'the fields that the samples lack', () => {
  it('mean the same to Wireshark, which reads the SPAT of ISO TS 19091', () => {
    const speed = { type: 'transit', speed: 139, confidence: 'prec0-1ms', distance: 9000, class: 3 };
    const assist = {
      connectionID: 200,
      queueLength: 41,
      availableStorageLength: 42,
      waitOnStop: true,
      pedBicycleDetect: false,
    };
    const regional = [{ regionId: 99, regExtValue: { encoded: Uint8Array.of(1, 2) } }];
    const event = {
      eventState: 'caution-Conflicting-Traffic',
      timing: { minEndTime: 35999 },
      speeds: [speed],
      regional,
    };
    const states = [
      { movementName: 'Left', signalGroup: 13, 'state-time-speed': [event], maneuverAssistList: [assist] },
    ];
    const status = { bytes: Uint8Array.of(0x10, 0), length: 16 };
    const last = [{ ...assist, connectionID: 201 }];
    const intersection = {
      id: { region: 3, id: 70 },
      revision: 127,
      status,
      enabledLanes: [5, 6],
      states,
      maneuverAssistList: last,
    };
    const spat = uper.compile(SPAT).encode({ timeStamp: 527039, name: 'Main', intersections: [intersection] });
    // The header of ETSI TS 103 301, in place of the MessageFrame.
    const message = Buffer.concat([fromHex('02 04 00000001'), spat]);
    const file = join(scratchFolder(), 'spat.pcap');
    writeFileSync(file, pcap([LINKS.ethernet[1](ipv4(udp(message, { port: 6053 }))[0])], {}));
    const { stdout } = spawnSync('tshark', ['-r', file, '-d', 'udp.port==6053,its', '-O', 'its'], { encoding: 'utf8' });
    const expected = `(527039); name: Main; region: 3; id: 70; revision: 127; preemptIsActive: True; LaneID: 6;
      movementName: Left; signalGroup: 13; caution-Conflicting-Traffic (9); (35999); type: transit; speed: 139; prec0-1ms;
      distance: 9000; class: 3; (99); connectionID: 200; queueLength: 41; availableStorageLength: 42; waitOnStop: True;
      pedBicycleDetect: False; connectionID: 201`;
    expect(expected.split(/;\s+/).filter((text) => !stdout.includes(text))).toEqual([]);
  });
});

describe('a damaged SPaT message', () => {
  const push = (length) => Uint8Array.from({ length }, (_, i) => [0xcd, 16][i] ?? 0);
  it.each([
    [() => decodeTscbm(push(243)), '241 or 245'],
    [() => decodeTscbm(push(246)), 'stray octets'],
    [() => decodeTscbm(fromHex('CD08')), '16 blocks, not 8'],
    [() => decodeJ2735Spat(fromHex('00120100')), 'message 18 is not a SPaT'],
    [() => decodeJ2735Spat(fromHex('0013190010')), 'offset'],
  ])('is refused with its fault (%#)', (decode, reason) => expect(decode).toThrow(reason));
});
