import type { Measurements, PolledValues } from '../../dialogs/measurements.ts';
import type { Kind } from '../kind.ts';

const UPTIME = 'sysUpTime.0';
const TICKS_PER_SECOND = 100;

function readings(values: PolledValues): Measurements {
  const ticks = values[UPTIME];
  return { uptime: { value: typeof ticks === 'number' ? Math.floor(ticks / TICKS_PER_SECOND) : null, unit: 's' } };
}

/** Anything else that speaks SNMP, such as a camera, a roadside unit or a switch. */
export const other: Kind = {
  aliases: [
    'others',
    'generic',
    'cctv',
    'camera',
    'cctvcamera',
    'ptz',
    'rsu',
    'roadsideunit',
    'switch',
    'networkswitch',
    'router',
    'modem',
    'radio',
    'ups',
    'bbs',
    'mmu',
    'detector',
    'radar',
    'rampmeter',
    'rampcontroller',
    'lidar',
    'wavetronix',
  ],
  groups: [{ name: 'other', everyMs: 10_000, objects: [UPTIME], optional: true, mayBeEmpty: true }],
  keepsUsualGroup: true,
  // Setting STMP up means writing, and nothing says that this device is an NTCIP one.
  protocol: 'snmp',
  readings,
  alarms: () => [],
};
