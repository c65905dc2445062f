import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import type { Index } from '../../../../mibs/model.ts';
import { grid, type Handler, type Registry, sortedRows, type Values } from '../../../../mibs/registry/index.ts';
import { PEDESTRIAN_DETECTORS, VEHICLE_DETECTORS } from '../capacity.ts';
import type { Detector } from '../control/detector.ts';
import type { SignalDevice } from '../device.ts';
import { bit, upTo } from '../masks.ts';
import { DETECTOR_OPTION } from '../plan/tables.ts';
import { command, storeColumns } from './handlers.ts';
import { PEDESTRIAN_DETECTOR_COLUMNS, VEHICLE_DETECTOR_COLUMNS } from './tables.ts';

type Bank = 'vehicleDetectors' | 'pedestrianDetectors';
type Getter = (device: SignalDevice, index: Index) => number;

export function serveVehicleDetectors(registry: Registry<SignalDevice>): void {
  const groups = VEHICLE_DETECTORS / 8;
  registry
    .scalar(asc.maxVehicleDetectors, () => VEHICLE_DETECTORS)
    .scalar(asc.maxVehicleDetectorStatusGroups, () => groups)
    .scalar(asc.maxVehicleDetectorControlGroups, () => groups)
    .scalar(asc.volumeOccupancySequence, ({ controller }) => controller.detectors.periods)
    .scalar(asc.activeVolumeOccupancyDetectors, ({ controller }) => controller.plan.values.derive(collectors).length)
    .stored(asc.volumeOccupancyPeriod);

  storeColumns(registry.table(grid(VEHICLE_DETECTORS)), VEHICLE_DETECTOR_COLUMNS)
    .indexes(asc.vehicleDetectorNumber)
    .column(asc.vehicleDetectorAlarms, reading('alarms'))
    .column(asc.vehicleDetectorReportedAlarms, reading('reportedAlarms'))
    .column(asc.vehicleDetectorReset, {
      get: () => 0,
      set(device, value, [number]) {
        if (value === 0) return;
        device.backend.resetDetector?.(number);
        device.controller.detectors.reset(number);
      },
    });

  registry
    .table(grid(groups))
    .indexes(asc.vehicleDetectorStatusGroupNumber)
    .column(asc.vehicleDetectorStatusGroupActive, active('vehicleDetectors'))
    .column(asc.vehicleDetectorStatusGroupAlarms, ({ controller }, [group]) =>
      alarmed(controller.detectors.vehicles, group),
    )
    .indexes(asc.vehicleDetectorControlGroupNumber)
    .column(asc.vehicleDetectorControlGroupActuation, actuation('vehicleDetectors'));

  registry
    .table(sortedRows(({ controller }) => controller.plan.values.derive(collectors)))
    .column(asc.detectorVolume, reading('volume'))
    .column(asc.detectorOccupancy, reading('occupancy'));
}

export function servePedestrianDetectors(registry: Registry<SignalDevice>): void {
  const groups = PEDESTRIAN_DETECTORS / 8;
  registry
    .scalar(asc.maxPedestrianDetectors, () => PEDESTRIAN_DETECTORS)
    .scalar(asc.maxPedestrianDetectorGroups, () => groups);

  storeColumns(registry.table(grid(PEDESTRIAN_DETECTORS)), PEDESTRIAN_DETECTOR_COLUMNS)
    .indexes(asc.pedestrianDetectorNumber)
    .column(
      asc.pedestrianDetectorAlarms,
      ({ controller }, [number]) => controller.detectors.button(number)?.alarms ?? 0,
    );

  registry
    .table(grid(groups))
    .indexes(asc.pedestrianDetectorStatusGroupNumber)
    .column(asc.pedestrianDetectorStatusGroupActive, active('pedestrianDetectors'))
    .column(asc.pedestrianDetectorStatusGroupAlarms, ({ controller }, [group]) =>
      alarmed(controller.detectors.buttons, group),
    )
    .indexes(asc.pedestrianDetectorControlGroupNumber)
    .column(asc.pedestrianDetectorControlGroupActuation, actuation('pedestrianDetectors'));
}

/** The rows of volumeOccupancyTable. */
function collectors(values: Values): Index[] {
  const collects = DETECTOR_OPTION.volume | DETECTOR_OPTION.occupancy;
  return upTo(VEHICLE_DETECTORS)
    .map((number) => [number])
    .filter((row) => values.get(asc.vehicleDetectorOptions, row) & collects);
}

function reading(name: 'alarms' | 'reportedAlarms' | 'volume' | 'occupancy'): Getter {
  return ({ controller }, [number]) => controller.detectors.vehicle(number)?.[name] ?? 0;
}

function active(bank: Bank): Getter {
  return ({ inputs, controller }, index) => inputs[bank].group(index[0]) | controller.remote[bank].group(index[0]);
}

function alarmed(detectors: readonly Detector[], group: number): number {
  let mask = 0;
  for (const { number, alarms } of detectors) {
    if (alarms !== 0 && Math.ceil(number / 8) === group) mask |= bit(number - 8 * (group - 1));
  }
  return mask;
}

function actuation(bank: Bank): Handler<SignalDevice, number> {
  return command(
    (remote, [group]) => remote[bank].group(group),
    (remote, value, [group]) => {
      for (const place of upTo(8)) remote[bank].set(8 * (group - 1) + place, (value & bit(place)) !== 0);
    },
  );
}
