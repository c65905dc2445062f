import { ALL_STATIONS } from '../../codec/ntcip/pmpp/station.ts';
import { hdlcGroupAddressIndex, hdlcGroupAddressNumber, maxGroupAddresses } from '../../mibs/generated/ntcip1201.ts';
import { grid, type Registry } from '../../mibs/registry/index.ts';
import type { Device } from '../device/device.ts';

// The PMPP groups that a station belongs to, NTCIP 1201 2.7.

const GROUP_ROWS = 8;

export function serveGroups(registry: Registry<Device>): void {
  registry
    .scalar(maxGroupAddresses, () => GROUP_ROWS)
    .table(grid(GROUP_ROWS))
    .indexes(hdlcGroupAddressIndex)
    .stored(hdlcGroupAddressNumber);
}

export function isInGroup(device: Device, group: number): boolean {
  if (group === ALL_STATIONS) return true;
  for (let row = 1; row <= GROUP_ROWS; row++)
    if (device.values.get(hdlcGroupAddressNumber, [row]) === group) return true;
  return false;
}
