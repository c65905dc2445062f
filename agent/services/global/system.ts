import { toOctets } from '../../../codec/text/octets.ts';
import * as system from '../../../mibs/generated/system.ts';
import type { Registry } from '../../../mibs/registry/index.ts';
import { VERSION } from '../../../host/version.ts';
import type { Device } from '../../device/device.ts';

/** A host that runs applications: layers 4 and 7 (RFC 1213 6.1). */
const END_TO_END_AND_APPLICATIONS = 72;

/** sysUpTime: hundredths of a second since the device started. */
export function upTime(device: Device): number {
  return Math.floor((device.clock.now() - device.startedAt) / 10) >>> 0;
}

/** The system group of RFC 3418. */
export function serveSystem(registry: Registry<Device>): void {
  registry
    .scalar(system.sysDescr, ({ identity }) => toOctets(`ntcip-kit ${VERSION} ${identity.title}`))
    .scalar(system.sysObjectID, ({ identity }) => identity.node)
    .scalar(system.sysUpTime, upTime)
    .stored([system.sysContact, system.sysName, system.sysLocation])
    .scalar(system.sysServices, () => END_TO_END_AND_APPLICATIONS)
    // The agent makes no capability statement, so sysORTable is always empty.
    .scalar(system.sysORLastChange, () => 0);
}
