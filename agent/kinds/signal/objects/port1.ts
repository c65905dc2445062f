import { messageOf } from '../../../../codec/errors.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Index } from '../../../../mibs/model.ts';
import { isUnder } from '../../../../mibs/oid.ts';
import { grid, Refusal, type Registry } from '../../../../mibs/registry/index.ts';
import type { Port1Report } from '../backend.ts';
import { PORT1_ADDRESSES } from '../capacity.ts';
import type { SignalDevice } from '../device.ts';
import { upTo } from '../masks.ts';

// NTCIP 1202 v02 2.11. A row's number is its address plus one. The backend runs the bus.

const STATUS = asc.port1Status.syntax.labels;

export function servePort1(registry: Registry<SignalDevice>): void {
  registry
    .scalar(asc.maxPort1Addresses, () => PORT1_ADDRESSES)
    .onStart(program)
    .onChange((device, changed) => {
      if (changed.some(({ object }) => isUnder(object.oid, asc.ts2port1))) program(device);
    })
    .table(grid(PORT1_ADDRESSES))
    .indexes(asc.port1Number)
    .stored([asc.port1DevicePresent, asc.port1Frame40Enable], {
      check({ backend }, value) {
        if (value !== 0 && !backend.port1) throw Refusal.badValue('this cabinet has no port 1');
      },
    })
    .column(asc.port1Status, (device, index) => STATUS[reportOf(device, index)?.status ?? 'other'])
    .column(asc.port1FaultFrame, (device, index) => reportOf(device, index)?.faultFrame ?? 0);
}

/** For bit 2 of unitAlarmStatus2. */
export function hasResponseFault(device: SignalDevice): boolean {
  return presentRows(device).some((row) => reportOf(device, [row])?.status === 'responseFault');
}

function presentRows({ values }: SignalDevice): number[] {
  return upTo(PORT1_ADDRESSES).filter((row) => values.get(asc.port1DevicePresent, [row]) === 1);
}

function reportOf({ backend, values }: SignalDevice, index: Index): Port1Report | undefined {
  return values.get(asc.port1DevicePresent, index) === 1 ? backend.port1?.report(index[0] - 1) : undefined;
}

function program(device: SignalDevice): void {
  const devices = presentRows(device).map((row) => ({
    address: row - 1,
    frame40: device.values.get(asc.port1Frame40Enable, [row]) === 1,
  }));
  try {
    device.backend.port1?.program(devices);
  } catch (error) {
    device.log.error(`port 1 could not be programmed: ${messageOf(error)}`);
  }
}
