import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { grid, Refusal, type Registry, type Requester } from '../../../../mibs/registry/index.ts';
import { perDevice } from '../../../device/device.ts';
import { ALARM_INPUTS, SPECIAL_FUNCTIONS } from '../capacity.ts';
import { CYCLE_STATE } from '../control/coordinator.ts';
import { FLASH_STATUS } from '../control/flasher.ts';
import { UNIT_CONTROL } from '../control/remote.ts';
import type { SignalDevice } from '../device.ts';
import { bit, flags } from '../masks.ts';
import { FREE } from '../plan/pattern.ts';
import { isV02 } from '../plan/tables.ts';
import { command, switchCommand } from './handlers.ts';
import { hasResponseFault } from './port1.ts';

/** What managers have been told of the two alarms that last until they are read. */
const reported = perDevice(() => ({ restart: false, cycles: 0 }));

export function serveUnit(registry: Registry<SignalDevice>): void {
  registry
    .stored([asc.unitStartUpFlash, asc.unitAutoPedestrianClear, asc.unitBackupTime, asc.unitRedRevert])
    .scalar(asc.unitControlStatus, ({ controller }) => controller.controlStatus)
    .scalar(asc.unitFlashStatus, ({ controller }) => controller.flasher.status)
    .scalar(asc.unitAlarmStatus1, alarmStatus1)
    .scalar(asc.unitAlarmStatus2, (device, _, requester) => alarmStatus2(device, requester))
    .scalar(asc.shortAlarmStatus, (device, _, requester) => shortAlarmStatus(device, requester))
    .scalar(asc.maxAlarmGroups, () => ALARM_INPUTS / 8)
    .scalar(asc.maxSpecialFunctionOutputs, () => SPECIAL_FUNCTIONS)
    .scalar(asc.unitControl, {
      ...command(
        (remote) => remote.unitControl,
        (remote, value) => (remote.unitControl = value),
      ),
      check({ controller }, value, _, { requester, values }) {
        if (value & UNIT_CONTROL.reserved) throw Refusal.badValue('bit 0 of unitControl is reserved');
        if (value & UNIT_CONTROL.disableRemoteCommands && isV02(values)) {
          throw Refusal.badValue('bit 1 of unitControl is reserved in NTCIP 1202 v02');
        }
        const staysLocked = value & controller.remote.unitControl & UNIT_CONTROL.disableRemoteCommands;
        if (staysLocked && !requester.internal) throw lockedOut();
      },
    })
    .rule(({ controller }, change) => {
      const locked = controller.remote.unitControl & UNIT_CONTROL.disableRemoteCommands;
      if (locked && !change.requester.internal && change.positionOf(asc.unitControl) === 0) throw lockedOut();
    });

  registry
    .table(grid(ALARM_INPUTS / 8))
    .indexes(asc.alarmGroupNumber)
    .column(asc.alarmGroupState, ({ inputs }, [group]) => inputs.alarms.group(group));

  registry
    .table(grid(SPECIAL_FUNCTIONS))
    .indexes(asc.specialFunctionOutputNumber)
    .column(asc.specialFunctionOutputControl, switchCommand('specialFunctions'))
    .column(asc.specialFunctionOutputStatus, ({ controller }, [number]) =>
      controller.specialFunctions & bit(number) ? 1 : 0,
    );
}

function lockedOut(): Refusal {
  return Refusal.genErr('remote commands are disabled by bit 1 of unitControl', 0);
}

export function alarmStatus1({ controller: { flasher, coordinator, diagnostics } }: SignalDevice): number {
  const coordinated = coordinator.state !== CYCLE_STATE.free;
  const { status } = flasher;
  const modes = flags(status === FLASH_STATUS.mmu, status === FLASH_STATUS.localManual, !coordinated, coordinated);
  return (modes << 4) | diagnostics.alarms;
}

function alarmStatus2(device: SignalDevice, requester: Requester): number {
  const { orders, coordinator, flasher } = device.controller;
  const told = reported(device);
  const restarted = !told.restart;
  // The device's own event log reads alarms too, and must not use them up.
  if (!requester.internal) told.restart = true;
  const backendFailed = device.blind || flasher.status === FLASH_STATUS.faultMonitor;
  return flags(
    restarted,
    false,
    backendFailed || hasResponseFault(device),
    false,
    orders.stopTime !== 0,
    coordinator.state > CYCLE_STATE.inStep,
  );
}

function shortAlarmStatus(device: SignalDevice, requester: Requester): number {
  const { preemptor, flasher, coordinator, detectors, orders, called } = device.controller;
  const told = reported(device);
  const passedZero = coordinator.cycles !== told.cycles;
  if (!requester.internal) told.cycles = coordinator.cycles;
  return flags(
    preemptor.inputs !== 0,
    flasher.status === FLASH_STATUS.mmu || flasher.status === FLASH_STATUS.localManual,
    passedZero,
    called < FREE && coordinator.state === CYCLE_STATE.free,
    coordinator.isOverdue,
    detectors.vehicles.some(({ alarms }) => alarms !== 0) || detectors.buttons.some(({ alarms }) => alarms !== 0),
    device.inputs.alarms.group(1) !== 0,
    orders.stopTime !== 0,
  );
}
