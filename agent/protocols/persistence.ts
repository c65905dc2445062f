import { messageOf } from '../../codec/errors.ts';
import { dynamicObjectPersistence, dynObjConfigStatus } from '../../mibs/generated/ntcip1103.ts';
import type { Registry } from '../../mibs/registry/index.ts';
import type { Cancel } from '../../host/time/clock.ts';
import { type Device, perDevice } from '../device/device.ts';
import { invalidate, isValid, OBJECT_NUMBERS } from './dynamic-objects.ts';

// dynamicObjectPersistence (NTCIP 1103 A.5.5.1): an outage longer than it invalidates every dynamic object.
//
// A power cut gives no notice, so its length can only be told from a time saved beforehand. That time is saved only
// while it can matter: the limit is neither 0 nor "for ever", the default, and some object is valid.

const FOR_EVER = 65535;
const ALIVE_AT = 'stmp/aliveAt';
const MINUTE_MS = 60_000;
/** After a cut, an outage seems longer than it was by at most this share of the limit. */
const SAVE_INTERVAL_SHARE = 0.25;

const heartbeatOf = perDevice((device) => {
  const heartbeat: { cancel?: Cancel } = {};
  device.onStop(() => {
    if (heartbeat.cancel) saveAliveAt(device);
    heartbeat.cancel?.();
  });
  return heartbeat;
});

export function servePersistence(registry: Registry<Device>): void {
  registry
    .stored(dynamicObjectPersistence)
    .onStart((device) => {
      if (device.values.get(dynamicObjectPersistence) === FOR_EVER) return;
      if (outageWasTooLong(device)) invalidateAll(device);
      beat(device);
    })
    .onChange((device, changed) => {
      if (changed.some(({ object }) => object === dynamicObjectPersistence || object === dynObjConfigStatus))
        beat(device);
    });
}

function outageWasTooLong(device: Device): boolean {
  const limitMs = device.values.get(dynamicObjectPersistence) * MINUTE_MS;
  const aliveAt = device.storage.records.get(ALIVE_AT);
  if (limitMs === 0) return true;
  if (typeof aliveAt !== 'number') return false;
  const outageMs = device.clock.wall() - aliveAt;
  // A clock that has gone back lost its power too, for who knows how long.
  return outageMs < 0 || outageMs > limitMs;
}

function invalidateAll(device: Device): void {
  const anyValid = OBJECT_NUMBERS.some((number) => isValid(device.values, number));
  try {
    device.registry.update(device, (change) => OBJECT_NUMBERS.forEach((number) => invalidate(device, number, change)));
    if (anyValid)
      device.log.info(
        "by the host's clock the outage outlasted dynamicObjectPersistence, so the dynamic objects are cleared",
      );
  } catch (error) {
    device.log.error(`the dynamic objects have outlived their persistence but are kept: ${messageOf(error)}`);
  }
}

function beat(device: Device): void {
  const heartbeat = heartbeatOf(device);
  heartbeat.cancel?.();
  heartbeat.cancel = undefined;
  const minutes = device.values.get(dynamicObjectPersistence);
  if (minutes === 0 || minutes === FOR_EVER || !OBJECT_NUMBERS.some((number) => isValid(device.values, number))) return;
  saveAliveAt(device);
  heartbeat.cancel = device.clock.after(minutes * MINUTE_MS * SAVE_INTERVAL_SHARE, () => beat(device));
}

function saveAliveAt(device: Device): void {
  try {
    device.storage.write(new Map([[ALIVE_AT, device.clock.wall()]]));
  } catch (error) {
    device.log.warn(`the time for dynamicObjectPersistence could not be saved: ${messageOf(error)}`);
  }
}
