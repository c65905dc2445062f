import { multiToOctets } from '../../../codec/multi/codes.ts';
import { MultiError } from '../../../codec/multi/errors.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Column, Index, MibValue } from '../../../mibs/model.ts';
import { type Change, type Draft, grid, type Handler, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import { initialValue } from '../../../mibs/syntax.ts';
import type { Diagnosis } from './diagnosis.ts';
import {
  MAX_MULTI_OCTETS,
  MEMORY,
  type Message,
  MESSAGE_STATUS as STATUS,
  rowCount,
  storedMessage,
} from './library.ts';
import { readProfile, rowsUpTo } from './profile.ts';
import { layOut } from './showing.ts';
import type { Sign } from './sign.ts';

const MANAGEMENT = dms.dmsMemoryMgmt.syntax.labels;

const COLUMNS: readonly Column[] = [
  dms.dmsMessageMultiString,
  dms.dmsMessageOwner,
  dms.dmsMessageBeacon,
  dms.dmsMessagePixelService,
  dms.dmsMessageRunTimePriority,
  dms.dmsMessageStatus,
];

/** The message table (NTCIP 1203 5.6) and its state machine (4.3.4). */
export function serveMessages(registry: Registry<Sign>): void {
  registry
    .table(grid(MEMORY.blank, (sign: Sign, [memoryType]) => rowCount(sign.values, memoryType)))
    .indexes(dms.dmsMessageMemoryType, dms.dmsMessageNumber)
    .column(
      dms.dmsMessageMultiString,
      editable(dms.dmsMessageMultiString, ({ multi }) => multiToOctets(multi)),
    )
    .column(
      dms.dmsMessageOwner,
      editable(dms.dmsMessageOwner, ({ owner }) => multiToOctets(owner)),
    )
    .column(
      dms.dmsMessageBeacon,
      editable(dms.dmsMessageBeacon, ({ beacon }) => beacon),
    )
    .column(
      dms.dmsMessagePixelService,
      editable(dms.dmsMessagePixelService, ({ pixelService }) => pixelService),
    )
    .column(
      dms.dmsMessageRunTimePriority,
      editable(dms.dmsMessageRunTimePriority, ({ priority }) => priority),
    )
    .column(dms.dmsMessageCRC, (sign, index) => messageAt(sign, index).crc)
    .column(dms.dmsMessageStatus, { get: (sign, index) => messageAt(sign, index).status, check: request, durable });

  registry
    .scalar(dms.dmsNumPermanentMsg, (sign) => rowCount(sign.values, MEMORY.permanent))
    .scalar(dms.dmsMaxChangeableMsg, (sign) => rowCount(sign.values, MEMORY.changeable))
    .scalar(dms.dmsMaxVolatileMsg, (sign) => rowCount(sign.values, MEMORY.volatile))
    .scalar(dms.dmsNumChangeableMsg, (sign) => validCount(sign, MEMORY.changeable))
    .scalar(dms.dmsNumVolatileMsg, (sign) => validCount(sign, MEMORY.volatile))
    .scalar(dms.dmsFreeChangeableMemory, (sign) => freeOctets(sign, MEMORY.changeable))
    .scalar(dms.dmsFreeVolatileMemory, (sign) => freeOctets(sign, MEMORY.volatile))
    .scalar(dms.dmsMemoryMgmt, {
      get: () => MANAGEMENT.normal,
      check(sign, order, _, change) {
        if (order === MANAGEMENT.other) throw Refusal.badValue('write normal or one of the two clears');
        if (order === MANAGEMENT.normal) return;
        const memoryType = order === MANAGEMENT.clearChangeableMessages ? MEMORY.changeable : MEMORY.volatile;
        for (const index of rowsOf(sign, memoryType)) erase(change.values, index);
      },
    });
}

/** Gives a sign a permanent message. Number them from 1 with no gaps. */
export function putPermanentMessage(values: Draft, number: number, multi: string): void {
  values.put(dms.dmsMessageMultiString, multiToOctets(multi), [MEMORY.permanent, number]);
  values.put(dms.dmsMessageStatus, STATUS.valid, [MEMORY.permanent, number]);
}

function durable([memoryType]: Index): boolean {
  return memoryType === MEMORY.changeable || memoryType === MEMORY.schedule;
}

function messageAt({ player, values }: Sign, [memoryType, number]: Index): Message {
  if (memoryType === MEMORY.currentBuffer) return player.showing.message;
  return memoryType === MEMORY.schedule ? player.scheduled.message : storedMessage(values, memoryType, number);
}

function editable<V extends MibValue>(object: Column<V>, read: (message: Message) => NoInfer<V>): Handler<Sign, V> {
  const column: Column = object;
  return {
    get: (sign, index) => read(messageAt(sign, index)),
    check(_, value, index, { values }) {
      const isSchedulePriority = index[0] === MEMORY.schedule && column === dms.dmsMessageRunTimePriority;
      if (!isSchedulePriority && values.get(dms.dmsMessageStatus, index) !== STATUS.modifying) {
        throw Refusal.genErr(`message ${index.join('.')} is not in the state modifying`);
      }
      if (value instanceof Uint8Array && value.length > MAX_MULTI_OCTETS) {
        throw new Refusal('wrongLength', `a message can have at most ${MAX_MULTI_OCTETS} octets`);
      }
      values.put(object, value, index);
    },
    durable,
  };
}

/** Validation takes no time, so a manager never sees the state validating. */
function request(sign: Sign, order: number, index: Index, change: Change): void {
  const { values } = change;
  if (index[0] !== MEMORY.changeable && index[0] !== MEMORY.volatile) {
    throw Refusal.genErr('only changeable and volatile messages can be changed');
  }
  if (order === STATUS.notUsedReq) erase(values, index);
  else if (order === STATUS.modifyReq) values.put(dms.dmsMessageStatus, STATUS.modifying, index);
  else if (order === STATUS.validateReq && values.get(dms.dmsMessageStatus, index) === STATUS.modifying) {
    const verdict = validate(sign, values, index);
    values.put(dms.dmsMessageStatus, verdict.validation === 'none' ? STATUS.valid : STATUS.error, index);
    change.onCommit(() => Object.assign(sign.diagnosis, verdict));
  } else throw Refusal.badValue('write modifyReq, notUsedReq, or validateReq to a row that is modifying');
}

function validate(
  sign: Sign,
  values: Draft,
  [memoryType, number]: Index,
): Pick<Diagnosis, 'validation' | 'multiError'> {
  const { multi, beacon, pixelService } = storedMessage(values, memoryType, number);
  if (beacon && sign.face.beacons === 'none') return { validation: 'beacons', multiError: undefined };
  if (pixelService && !sign.backend.servicePixels) return { validation: 'pixelService', multiError: undefined };
  const rendered = layOut(multi, readProfile(values.toValues(), sign.face), sign.sensors.fieldSources);
  if (rendered instanceof MultiError) return { validation: 'syntaxMULTI', multiError: rendered };
  return { validation: 'none', multiError: undefined };
}

function erase(values: Draft, index: Index): void {
  for (const column of COLUMNS) values.put(column, initialValue(column), index);
}

function rowsOf({ values }: Sign, memoryType: number): Index[] {
  return rowsUpTo(rowCount(values, memoryType)).map((number) => [memoryType, number]);
}

function validCount(sign: Sign, memoryType: number): number {
  return rowsOf(sign, memoryType).filter((index) => sign.values.get(dms.dmsMessageStatus, index) === STATUS.valid)
    .length;
}

function freeOctets(sign: Sign, memoryType: number): number {
  const room = (index: Index): number => MAX_MULTI_OCTETS - sign.values.get(dms.dmsMessageMultiString, index).length;
  return rowsOf(sign, memoryType).reduce((sum, index) => sum + room(index), 0);
}
