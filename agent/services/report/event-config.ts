import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Column, Index, MibValue, Oid } from '../../../mibs/model.ts';
import { NULL_OID } from '../../../mibs/oid.ts';
import { type Change, grid, type Instance, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import type { Stored } from '../../../mibs/registry/index.ts';
import { isNumeric } from '../../../mibs/syntax.ts';
import type { Device } from '../../device/device.ts';
import { watchBlocks } from './blocks.ts';
import { EVENT_CLASSES, EVENT_CONFIGS } from './limits.ts';
import { checkTarget, mayReadAll, targetOf, Witness } from './targets.ts';

const MODE = tmp.eventConfigMode.syntax.labels;
const ACTION = tmp.eventConfigAction.syntax.labels;
const STATUS = tmp.eventConfigStatus.syntax.labels;

export const EVENT_CONFIG_COLUMNS: readonly Column[] = [
  tmp.eventConfigClass,
  tmp.eventConfigMode,
  tmp.eventConfigCompareValue,
  tmp.eventConfigCompareValue2,
  tmp.eventConfigCompareOID,
  tmp.eventConfigLogOID,
  tmp.eventConfigAction,
];

/** A row of eventLogConfigTable whose status is `log`. */
export interface EventConfig {
  readonly id: number;
  readonly eventClass: number;
  readonly mode: number;
  readonly first: number;
  readonly second: number;
  readonly watched: Instance<Device> | undefined;
  readonly logged: Instance<Device> | undefined;
  /** Equal for as long as the event waits for the same thing. */
  readonly condition: string;
}

/** Undefined when the row is disabled or cannot work. */
export function eventConfigOf(device: Device, id: number): EventConfig | undefined {
  const get = <V extends MibValue>(column: Column<V>): V => device.values.get(column, [id]);
  if (get(tmp.eventConfigAction) !== ACTION.log) return undefined;
  const mode = get(tmp.eventConfigMode);
  const [first, second] = [get(tmp.eventConfigCompareValue), get(tmp.eventConfigCompareValue2)];
  const watched = mode === MODE.periodic ? undefined : targetOf(device, get(tmp.eventConfigCompareOID));
  const logged = targetOf(device, get(tmp.eventConfigLogOID));
  if (!canWork(mode, first, second, watched) || (!logged && get(tmp.eventConfigLogOID) !== NULL_OID)) return undefined;
  const members =
    watched?.entry.object === tmp.watchBlockValue && watchBlocks.membersOf(device.values, watched.index[0]);
  const condition = [mode, first, second, watched?.oid, members].join(' ');
  return { id, eventClass: get(tmp.eventConfigClass), mode, first, second, watched, logged, condition };
}

function canWork(mode: number, first: number, second: number, watched: Instance<Device> | undefined): boolean {
  if (mode === MODE.periodic) return first > 0;
  if (!watched || mode === MODE.other) return false;
  if (mode === MODE.onChange) return true;
  const { object } = watched.entry;
  const { base } = object.syntax;
  const bitmap = mode === MODE.andedWithValue && base === 'OCTET STRING' && object !== tmp.watchBlockValue;
  return (isNumeric(base) || base === 'Counter64' || bitmap) && (mode === MODE.hysteresisBound || second >= 0);
}

export function serveEventConfigs(registry: Registry<Device>): void {
  registry
    .scalar(tmp.maxEventLogConfigs, () => EVENT_CONFIGS)
    .table(grid(EVENT_CONFIGS))
    .indexes(tmp.eventConfigID)
    .stored(tmp.eventConfigClass, guarded(checkClass))
    .stored(tmp.eventConfigMode, guarded(refusing(MODE.other)))
    .stored([tmp.eventConfigCompareValue, tmp.eventConfigCompareValue2], guarded<number>())
    .stored([tmp.eventConfigCompareOID, tmp.eventConfigLogOID], guarded(checkPointer))
    .stored(tmp.eventConfigAction, guarded(refusing(ACTION.other)))
    .column(tmp.eventConfigStatus, (device, index) => {
      if (device.values.get(tmp.eventConfigAction, index) !== ACTION.log) return STATUS.disabled;
      return eventConfigOf(device, index[0]) ? STATUS.log : STATUS.error;
    });
}

type ColumnCheck<V> = (value: V, device: Device, change: Change) => void;

function checkClass(eventClass: number): void {
  if (eventClass > EVENT_CLASSES) throw Refusal.badValue(`there are only ${EVENT_CLASSES} event classes`);
}

function checkPointer(oid: Oid, device: Device, change: Change): void {
  checkTarget(device, oid, change.requester);
}

function refusing(other: number): ColumnCheck<number> {
  return (value) => {
    if (value === other) throw Refusal.badValue('other is not something that this device can do');
  };
}

function guarded<V>(check?: ColumnCheck<V>): Stored<Device, V> {
  return {
    check(device, value, index, change) {
      check?.(value, device, change);
      change.verify(() => checkView(device, index, change));
    },
  };
}

/** Moving a threshold while watching numEvents would give away the value of a hidden object. */
function checkView(device: Device, index: Index, { values, requester }: Change): void {
  const witness = new Witness();
  witness.read(device, targetOf(device, values.get(tmp.eventConfigCompareOID, index)));
  witness.read(device, targetOf(device, values.get(tmp.eventConfigLogOID, index)));
  if (!mayReadAll(device, witness.sources, requester)) {
    throw new Refusal('noAccess', `event ${index[0]} draws on objects outside the requester's view`);
  }
}
