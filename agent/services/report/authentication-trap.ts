import { trapControl } from '../../../mibs/generated/ntcip1103.ts';
import { snmpEnableAuthenTraps } from '../../../mibs/generated/system.ts';
import { RateLimiter } from '../../../host/rate-limit.ts';
import { type Device, perDevice } from '../../device/device.ts';
import { TRAP_CHANNELS } from './limits.ts';
import { channelStatus } from './trap-dispatch.ts';
import { TrapSender } from './trap-sender.ts';

const stateOf = perDevice((device) => ({
  // Any stranger can provoke these traps.
  limit: new RateLimiter({ perSecond: 0.1, burst: 5 }),
  senders: Array.from({ length: TRAP_CHANNELS }, (_, i) => new TrapSender(device, i + 1)),
}));

/** Sends the authenticationFailure trap of RFC 3418 on every open channel, if it is enabled. */
export function reportAuthenticationFailure(device: Device): void {
  const { values, clock } = device;
  const enabled = values.get(snmpEnableAuthenTraps) === snmpEnableAuthenTraps.syntax.labels.enabled;
  if (!enabled || values.get(trapControl) !== 1) return;
  const { limit, senders } = stateOf(device);
  if (!limit.admits('all', clock.now())) return;
  for (const [i, sender] of senders.entries()) {
    if (channelStatus.isAvailable(values, i + 1)) sender.sendAuthenticationFailure();
  }
}
