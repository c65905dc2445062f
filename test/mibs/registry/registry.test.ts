import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MemoryStorage } from '../../../agent/state/storage.ts';
import { compareOids } from '../../../mibs/oid.ts';
import { grid, LOCAL, Refusal, Registry, sortedRows, Values } from '../../../mibs/registry/index.ts';

const define = (name, oid, more = {}) => ({
  name,
  oid: `1.3.9.${oid}`,
  module: 'TEST',
  column: false,
  index: [],
  syntax: { base: 'INTEGER', ranges: [[0, 255]] },
  access: 'read-write',
  status: 'mandatory',
  ...more,
});

const level = define('level', '1', { defval: 7 });
const relay = define('relay', '2');
const serial = define('serial', '3', { access: 'read-only' });
const label = define('label', '4', { syntax: { base: 'OCTET STRING', sizes: [[0, 4]] } });
const order = define('order', '5', { role: 'command' });
const cell = define('cell', '10.1.1', { column: true });

function setUp() {
  const device = { values: Values.EMPTY, storage: new MemoryStorage(), relay: 0 };
  const registry = new Registry()
    .stored([level, label, order])
    .scalar(serial, () => 42)
    .scalar(relay, {
      get: (d) => d.relay,
      set(d, value) {
        if (value === 13) throw new Error('the relay is stuck');
        const before = d.relay;
        d.relay = value;
        return () => (d.relay = before);
      },
    });
  registry.table(grid(2, 3)).stored(cell);
  const set = (pairs, requester?) =>
    registry.set(
      device,
      pairs.map(([oid, value]) => ({ oid: `1.3.9.${oid}`, value })),
      requester,
    );
  return { device, registry, set, get: (oid) => registry.get(device, `1.3.9.${oid}`) };
}

const refusal = (status, index) => expect.objectContaining({ status, index });

describe('reading', () => {
  it('gives the default until a value is written', () => {
    const { get, set } = setUp();
    expect(get('1.0')).toBe(7);
    set([['1.0', 9]]);
    expect(get('1.0')).toBe(9);
  });

  it.each(['1', '1.1', '1.0.0', '10.1.1.1', '10.1.1.3.1', '10.1.1.0.1', '10.1.1.1.1.1', '11.0', '0'])(
    'finds nothing at %s',
    (oid) => {
      expect(setUp().get(oid)).toBeUndefined();
    },
  );

  it('finds the next instance from any OID, as a sorted list would', () => {
    const { registry, device } = setUp();
    const rows = ['1.1', '1.2', '1.3', '2.1', '2.2', '2.3'].map((row) => `10.1.1.${row}`);
    const all = ['1.0', '2.0', '3.0', '4.0', '5.0', ...rows].map((oid) => `1.3.9.${oid}`);
    const arcs = fc.array(fc.constantFrom(0, 1, 2, 3, 4, 10, 4294967295), { maxLength: 4 });
    fc.assert(
      fc.property(fc.constantFrom('1.3', '1.3.9', '1.3.9.10.1.1'), arcs, (stem, tail) => {
        const oid = [stem, ...tail].join('.');
        expect(registry.next(device, oid)?.oid).toBe(all.find((each) => compareOids(each, oid) > 0));
      }),
      { numRuns: 1000 },
    );
  });

  it('steps through a table of billions of rows without scanning it', () => {
    const registry = new Registry();
    registry.table(grid(65535, 65535)).column(cell, () => 1);
    expect(registry.next({}, `${cell.oid}.65000.65535`)?.oid).toBe(`${cell.oid}.65001.1`);
  });

  it('passes over empty groups of a ragged table', () => {
    const rows = grid(4, (_, [group]) => (group === 3 ? 1 : 0));
    expect([rows.after({}, []), rows.after({}, [3, 1])]).toEqual([[3, 1], undefined]);
  });

  it('serves rows with arbitrary indexes', () => {
    const rows = sortedRows(() => [[0], [2, 97, 98], [2, 97, 99]]);
    expect([rows.after({}, []), rows.after({}, [2, 97]), rows.has({}, [2, 97]), rows.has({}, [2, 97, 99])]).toEqual([
      [0],
      [2, 97, 98],
      false,
      true,
    ]);
  });

  it('hides an object from a requester who may not read it', () => {
    const { registry, device, set } = setUp();
    const requester = { ...LOCAL, mayRead: (object) => object !== level };
    expect(registry.get(device, '1.3.9.1.0', requester)).toBeUndefined();
    expect(registry.next(device, '1.3', requester)?.oid).toBe('1.3.9.2.0');
    expect(() => set([['1.0', 1]], requester)).toThrow(refusal('noSuchName', 1));
  });

  it('refuses two objects at one OID, or one inside another', () => {
    const { registry } = setUp();
    expect(() => registry.scalar(define('twin', '1'), () => 0)).toThrow(/twin.*already served by level/);
    expect(() => registry.scalar(define('parent', '10'), () => 0)).toThrow(/already served by cell/);
  });
});

describe('a set', () => {
  it.each([
    ['noSuchName', '99.0', 1],
    ['noCreation', '10.1.1.3.1', 1],
    ['notWritable', '3.0', 1],
    ['wrongValue', '10.1.1.1.1', 256],
    ['wrongType', '10.1.1.1.1', new Uint8Array(1)],
    ['wrongLength', '4.0', new Uint8Array(5)],
  ])('changes nothing when a later binding is %s', (status, oid, value) => {
    const { set, get, device } = setUp();
    expect(() =>
      set([
        ['1.0', 1],
        ['2.0', 1],
        [oid, value],
      ]),
    ).toThrow(refusal(status, 3));
    expect([get('1.0'), get('2.0'), device.storage.records.size]).toEqual([7, 0, 0]);
  });

  it('is undone, in storage too, when the hardware fails part way', () => {
    const { set, get, device } = setUp();
    expect(() =>
      set([
        ['1.0', 1],
        ['2.0', 1],
        ['2.0', 13],
      ]),
    ).toThrow(refusal('genErr', 3));
    expect([get('1.0'), get('2.0'), device.storage.records.size]).toEqual([7, 0, 0]);
  });

  it('touches no hardware when it cannot be saved', () => {
    const { set, get, device } = setUp();
    device.storage.write = () => {
      throw new Error('no space left');
    };
    expect(() =>
      set([
        ['2.0', 1],
        ['1.0', 1],
      ]),
    ).toThrow(refusal('commitFailed', 0));
    expect([get('1.0'), get('2.0')]).toEqual([7, 0]);
  });

  it('saves configuration, but neither commands nor values that did not change', () => {
    const { set, device } = setUp();
    set([
      ['1.0', 7],
      ['5.0', 1],
      ['4.0', Uint8Array.of(0xab)],
      ['10.1.1.2.3', 5],
    ]);
    expect(Object.fromEntries(device.storage.records)).toEqual({ '1.3.9.4.0': 'AB', '1.3.9.10.1.1.2.3': 5 });
  });

  it('keeps its own copy of octets', () => {
    const { set, get } = setUp();
    const buffer = Buffer.from('ab');
    set([['4.0', buffer]]);
    buffer.fill(0);
    expect([...get('4.0')]).toEqual([97, 98]);
  });

  it('lets a check see every binding, whatever their order', () => {
    const { registry, set } = setUp();
    const limit = define('limit', '6');
    registry.stored(limit, {
      check: (_, value, __, change) =>
        change.verify(() => {
          if (value < change.values.get(level)) throw Refusal.badValue('below the level');
        }),
    });
    set([
      ['6.0', 3],
      ['1.0', 2],
    ]);
    expect(() =>
      set([
        ['1.0', 2],
        ['6.0', 4],
        ['1.0', 5],
      ]),
    ).toThrow(refusal('wrongValue', 2));
  });

  it('leaves alone another device that shared the same values', () => {
    const { registry, device, set } = setUp();
    set([['10.1.1.1.1', 1]]);
    const twin = { ...device };
    set([['10.1.1.1.1', 2]]);
    expect(registry.get(twin, `${cell.oid}.1.1`)).toBe(1);
  });
});
