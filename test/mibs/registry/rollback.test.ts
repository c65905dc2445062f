import { describe, expect, it, vi } from 'vitest';
import { MemoryStorage } from '../../../agent/state/storage.ts';
import { LOCAL, Refusal, Registry, Values } from '../../../mibs/registry/index.ts';

const define = (name, arc, access = 'read-write') => ({
  name,
  oid: `1.3.9.${arc}`,
  module: 'TEST',
  column: false,
  index: [],
  syntax: { base: 'INTEGER', ranges: [[0, 255]] },
  access,
  status: 'mandatory',
});

const [level, relay, serial] = [define('level', 1), define('relay', 2), define('serial', 3, 'read-only')];
/** Values that the relay cannot take, and cannot leave. */
const [REFUSED, STICKY] = [13, 66];

function setUp() {
  const device = { values: Values.EMPTY, storage: new MemoryStorage(), relay: 0 };
  const registry = new Registry().stored([level, serial]).scalar(relay, {
    get: () => device.relay,
    set(_, value) {
      if (value === REFUSED) throw new Error('the relay refuses');
      const before = device.relay;
      device.relay = value;
      return () => {
        if (value === STICKY) throw new Error('the relay is stuck');
        device.relay = before;
      };
    },
  });
  const setAs = (requester, ...writes) =>
    registry.set(
      device,
      writes.map(([{ oid }, value]) => ({ oid: `${oid}.0`, value })),
      requester,
    );
  return {
    device,
    registry,
    setAs,
    set: (...writes) => setAs(LOCAL, ...writes),
    levels: () => ({ inForce: device.values.get(level), saved: device.storage.records.get(`${level.oid}.0`) }),
  };
}

const refusal = (status, index) => expect.objectContaining({ status, index });

describe('a set that fails in the hardware', () => {
  it('undoes the last write first', () => {
    const { set, device } = setUp();
    expect(() => set([relay, 1], [relay, 2], [relay, REFUSED])).toThrow(refusal('genErr', 3));
    expect(device.relay).toBe(0);
  });

  it('undoes neither the action that failed nor those after it', () => {
    const { registry, device } = setUp();
    const undone = [];
    const stage = (change) => {
      for (const step of [1, 2, 3]) {
        change.onCommit(
          () => step === 2 && JSON.parse(''),
          () => undone.push(step),
        );
      }
    };
    expect(() => registry.update(device, stage)).toThrow(Refusal);
    expect(undone).toEqual([1]);
  });

  it('saves the earlier value again', () => {
    const { set, levels } = setUp();
    set([level, 5]);
    expect(() => set([level, 6], [relay, REFUSED])).toThrow(refusal('genErr', 2));
    expect(levels()).toEqual({ inForce: 5, saved: 5 });
  });

  it('undoes all the rest when one undo fails, and says so', () => {
    const { set, levels, device } = setUp();
    set([level, 5]);
    expect(() => set([level, 6], [relay, 1], [relay, STICKY], [relay, REFUSED])).toThrow(
      'the relay refuses, and the set could not be wholly undone: the relay is stuck',
    );
    expect([levels(), device.relay]).toEqual([{ inForce: 5, saved: 5 }, 0]);
  });

  it('says so when the earlier value cannot be saved again', () => {
    const { set, device } = setUp();
    vi.spyOn(device.storage, 'write')
      .mockImplementationOnce(() => undefined)
      .mockImplementationOnce(() => {
        throw new Error('the disk is full');
      });
    expect(() => set([level, 6], [relay, REFUSED])).toThrow(/could not be wholly undone: the disk is full$/);
  });
});

describe('nothing is written', () => {
  it('for a requester who may only read one of the objects', () => {
    const { setAs, device } = setUp();
    const requester = { ...LOCAL, mayWrite: (object) => object !== level };
    expect(() => setAs(requester, [relay, 1], [level, 1])).toThrow(refusal('noAccess', 2));
    expect(device.relay).toBe(0);
  });

  it('to a read-only object, though the device stores it', () => {
    expect(() => setUp().set([serial, 1])).toThrow(refusal('notWritable', 1));
  });

  it("when a check refuses the device's own change", () => {
    const { registry, device, set, levels } = setUp();
    set([level, 5]);
    const stage = (change) => {
      change.values.put(level, 6);
      change.verify(() => JSON.parse(''));
    };
    expect(() => registry.update(device, stage)).toThrow(Refusal);
    expect(levels()).toEqual({ inForce: 5, saved: 5 });
  });

  it('when a rule refuses, which blames the first binding of the object', () => {
    const { registry, set, device } = setUp();
    registry.rule((_, change) => {
      throw Refusal.genErr('no', change.positionOf(level));
    });
    expect(() => set([relay, 1], [level, 1], [level, 2])).toThrow(refusal('genErr', 2));
    expect(device.relay).toBe(0);
  });
});
