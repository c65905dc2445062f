import { describe, expect, it } from 'vitest';
import { VirtualClock } from '../../../../host/time/virtual-clock.ts';
import { each, EIGHT, mask, OPTION, rig } from './rig.ts';

const RECALLS = each('phaseOptions', EIGHT, OPTION.minimumRecall);

const FAULTS = {
  throws: () => {
    throw new Error('bus error');
  },
  rejects: () => Promise.reject(new Error('bus error')),
  hangs: () => new Promise<void>(() => undefined),
};

describe.each(['read', 'write'] as const)('a backend whose %s', (method) => {
  it.each(Object.entries(FAULTS))('%s leads to flash, and the signal recovers by itself', async (_, fault) => {
    let broken = false;
    const signal = rig(RECALLS, {
      backend: (emulator) => ({
        startsClear: true,
        read: (inputs) => (broken && method === 'read' ? fault() : emulator.read(inputs)),
        write: (outputs) => (broken && method === 'write' ? fault() : emulator.write(outputs)),
      }),
    });
    broken = true;
    await signal.clock.advanceAsync(16_000);
    expect([signal.label('unitFlashStatus'), signal.greens(), signal.get('unitAlarmStatus2') & 4]).toEqual([
      'faultMonitor',
      [],
      4,
    ]);
    if (method === 'read') expect([signal.spans(2, 8, 9), signal.spans(2, 10, 11)]).toEqual([[4], [1.5]]);
    broken = false;
    await signal.clock.advanceAsync(3000);
    expect(signal.emulator.outputs.flash).toBe(true);
    await signal.clock.advanceAsync(11_000);
    expect([signal.label('unitFlashStatus'), signal.emulator.outputs.greens]).toEqual(['notFlash', mask(2, 6)]);
    expect(signal.messages).toEqual([
      expect.stringMatching(/failed to .*: (bus error|no answer)/),
      expect.stringMatching(/again/),
    ]);
  });
});

/** A clock that can run on while no timer does, as it does when the process is stalled. */
class StallingClock extends VirtualClock {
  lost = 0;
  override now() {
    return super.now() + this.lost;
  }
}

describe('lamps keep their clearances in real time', () => {
  /** When channel 2 turned yellow, when it turned red, and when channel 3 turned green. */
  async function change(
    delay: (clock: StallingClock, yellow: boolean) => void | Promise<void>,
    stall?: [number, number],
  ) {
    const clock = new StallingClock();
    const seen = new Map<string, number>();
    const signal = rig(RECALLS, {
      clock,
      backend: (emulator) => ({
        startsClear: true,
        read: () => undefined,
        write(outputs) {
          const show = () => {
            emulator.write(outputs);
            const lamps = `${emulator.lamp(2)} ${emulator.lamp(3)}`;
            if (!seen.has(lamps)) seen.set(lamps, clock.now());
          };
          const waiting = delay(clock, (outputs.yellows & mask(2)) !== 0 && !seen.has('yellow red'));
          return waiting ? waiting.then(show) : show();
        },
      }),
    });
    if (stall) clock.after(stall[0], () => (clock.lost += stall[1]));
    await clock.advanceAsync(20_000);
    expect(signal.device.monitorFault).toBeUndefined();
    const [yellow, red, next] = ['yellow red', 'red red', 'red green'].map((lamps) => seen.get(lamps)!);
    expect(red - yellow).toBeGreaterThanOrEqual(4000);
    expect(next - red).toBeGreaterThanOrEqual(1500);
    return next - yellow;
  }

  it.each([
    [7050, 3000],
    [7950, 60_000],
    [9050, 4000],
    [11_950, 1030],
  ])('through a stall at %i ms for %i ms', async (at, ms) => {
    await change(() => undefined, [at, ms]);
  });

  it('when a write blocks', async () => {
    expect(await change((clock, yellow) => void (yellow && (clock.lost += 2500)))).toBe(5500);
  });

  it('when a write is slow to take effect', async () => {
    expect(await change((clock, yellow) => (yellow ? clock.sleep(750) : undefined))).toBeLessThan(5600);
  });
});
