import { expect, it, vi } from 'vitest';
import { DeviceModel } from '../../../agent/model/create.ts';
import { signalKind } from '../../../agent/kinds/signal/kind.ts';
import { VirtualClock } from '../../../host/time/virtual-clock.ts';

function signalWith(onStart) {
  const clock = new VirtualClock();
  const backend = { startsClear: true, read: () => undefined, write: vi.fn() };
  const log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const model = new DeviceModel(signalKind, { extend: (registry) => registry.onStart(onStart) });
  return {
    log,
    start: () => model.start({ clock, backend, log }),
    expectLeftInFlash() {
      expect(backend.write.mock.lastCall[0]).toMatchObject({ flash: true, greens: 0 });
      backend.write.mockClear();
      clock.advance(5000);
      expect(backend.write).not.toHaveBeenCalled();
    },
  };
}

function fail() {
  throw new Error('the board is gone');
}

it("stops wholly even if a vendor's cleanup throws", () => {
  const signal = signalWith((device) => device.onStop(fail));
  signal.start().stop();
  signal.expectLeftInFlash();
  expect(signal.log.error).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('the board is gone'));
});

it("leaves nothing running if a vendor's start throws", () => {
  const signal = signalWith(fail);
  expect(signal.start).toThrow('the board is gone');
  signal.expectLeftInFlash();
});
