import { snmpSetSerialNo } from '../../mibs/generated/system.ts';
import { Refusal, type Registry } from '../../mibs/registry/index.ts';
import { type Device, perDevice } from '../device/device.ts';

const MAX = 0x7fffffff;
const KNUTH_MULTIPLIER = 0x9e3779b1;

/** It must start at a pseudo-random value. One drawn from the clock keeps an emulation repeatable. */
const lockOf = perDevice(({ clock, startedAt }) => ({
  serial: Math.imul(Math.round(clock.wall() - clock.now() + startedAt), KNUTH_MULTIPLIER) & MAX,
}));

/** The advisory lock of RFC 3418, a TestAndIncr (RFC 2579 2). */
export function serveSetSerialNo(registry: Registry<Device>): void {
  registry.scalar(snmpSetSerialNo, {
    get: (device) => lockOf(device).serial,
    check(device, given) {
      if (given !== lockOf(device).serial) throw new Refusal('inconsistentValue', 'snmpSetSerialNo has another value');
    },
    set(device, given) {
      const lock = lockOf(device);
      lock.serial = (given + 1) & MAX;
      return () => (lock.serial = given);
    },
  });
}
