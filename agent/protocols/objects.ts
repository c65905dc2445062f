import * as tmp from '../../mibs/generated/ntcip1103.ts';
import * as system from '../../mibs/generated/system.ts';
import type { Scalar } from '../../mibs/model.ts';
import type { Draft, Registry } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';
import { serveCommunities } from '../security/communities.ts';
import { forgetOnChange } from './definition.ts';
import { serveDynamicObjects } from './dynamic-objects.ts';
import { engineOf } from './engine.ts';
import { serveGroups } from './groups.ts';
import { servePersistence } from './persistence.ts';
import { serveSetSerialNo } from './set-serial.ts';
import { failureCount, serveCounters } from './statistics.ts';

/** These exist only while SNMPv3 is on. */
const V3_OBJECTS: readonly Scalar[] = [
  system.snmpEngineID,
  system.snmpEngineBoots,
  system.snmpEngineTime,
  system.snmpEngineMaxMessageSize,
  system.usmStatsUnsupportedSecLevels,
  system.usmStatsNotInTimeWindows,
  system.usmStatsUnknownUserNames,
  system.usmStatsUnknownEngineIDs,
  system.usmStatsWrongDigests,
  system.usmStatsDecryptionErrors,
];

/** RFC 3412 5 and RFC 3413 4.1.1 */
const DISPATCH_COUNTERS: readonly Scalar<number>[] = [
  system.snmpUnknownSecurityModels,
  system.snmpInvalidMsgs,
  system.snmpUnknownPDUHandlers,
  system.snmpUnavailableContexts,
  system.snmpUnknownContexts,
];

/** The objects by which the protocols themselves are managed. */
export function serveProtocolObjects(registry: Registry<Device>, factory: Draft): void {
  serveCommunities(registry, factory);
  serveDynamicObjects(registry, factory);
  forgetOnChange(registry);
  servePersistence(registry);
  serveGroups(registry);
  serveCounters(registry, 'snmp', system, system.snmp);
  serveCounters(registry, 'stmp', tmp, tmp.stmpStatistics);
  serveCounters(registry, 'sfmp', tmp, tmp.sfmpStatistics);
  for (const object of DISPATCH_COUNTERS) registry.scalar(object, (device) => failureCount(device, `${object.oid}.0`));
  serveSetSerialNo(registry);
  registry.stored(system.snmpEnableAuthenTraps);
  registry.scalar(tmp.snmpMaxPacketSize, (device) => engineOf(device)?.policy.maxPacketSize);
  for (const object of V3_OBJECTS) registry.scalar(object, (device) => engineOf(device)?.v3?.read(`${object.oid}.0`));
}
