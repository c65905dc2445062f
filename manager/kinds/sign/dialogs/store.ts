import { InputError } from '../../../../codec/errors.ts';
import { messageCrc, multiToOctets } from '../../../../codec/multi/codes.ts';
import { toOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibValue } from '../../../../mibs/model.ts';
import type { Client } from '../../../client/client.ts';
import { at, type Instance } from '../../../client/objects.ts';
import { sweep } from '../../../dialogs/sweep.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { blamingMode, SignError, whyInvalid } from './errors.ts';
import { failureOf, moveRow, ROW_DATA } from './row-state.ts';
import { DEFAULT_OWNER, findSlot, formatSlot, indexOf, multiOf, type Slot } from './slots.ts';

export interface StoreOptions {
  /** A changeable or volatile row to overwrite. By default, one that holds nobody else's message. */
  readonly slot?: Slot;
  readonly owner?: string;
  /** The least activation priority that can replace the message: 1 unless told, so anything can. */
  readonly runTimePriority?: number;
  readonly beacon?: boolean;
  readonly pixelService?: boolean;
}

export interface StoreResult {
  readonly slot: Slot;
  /** What the sign gives as dmsMessageCRC, and wants in an activation. */
  readonly crc: number;
  /** What the standard makes it. The two differ on a sign that computes it wrongly. */
  readonly expectedCrc: number;
}

interface Cell {
  readonly instance: Instance;
  readonly value: MibValue;
  /** A sign may lack the column, provided that nothing was asked of it. */
  readonly needed: boolean;
}

export function checkRange(what: string, value: number, min: number, max: number): void {
  if (Number.isInteger(value) && value >= min && value <= max) return;
  throw new InputError('bad-option', `${what} must be a whole number from ${min} to ${max}`);
}

/** Defines and validates a message without showing it (NTCIP 1203 4.2.3.2). */
export async function storeMessage(client: Client, multi: string, options: StoreOptions = {}): Promise<StoreResult> {
  const { owner = DEFAULT_OWNER, runTimePriority = 1 } = options;
  const expectedCrc = messageCrc(multi, options);
  checkRange('the length of the message', multi.length, 0, 65535);
  checkRange('the length of the owner', toOctets(owner).length, 0, 127);
  checkRange('the run-time priority', runTimePriority, 1, 255);
  const slot = options.slot ?? (await findSlot(client, owner));
  if (slot.memory !== 'changeable' && slot.memory !== 'volatile') {
    throw new InputError('bad-slot', `${formatSlot(slot)} cannot be written; use a changeable or volatile slot`);
  }
  const index = indexOf(slot);
  await openRow(client, slot);
  await writeCells(client, multi, [
    { instance: at(dms.dmsMessageMultiString, ...index), value: multiToOctets(multi), needed: true },
    { instance: at(dms.dmsMessageOwner, ...index), value: toOctets(owner), needed: false },
    { instance: at(dms.dmsMessageRunTimePriority, ...index), value: runTimePriority, needed: runTimePriority > 1 },
    ...[
      [dms.dmsMessageBeacon, options.beacon] as const,
      [dms.dmsMessagePixelService, options.pixelService] as const,
    ].map(([column, on = false]) => ({ instance: at(column, ...index), value: Number(on), needed: on })),
  ]);
  await validate(client, slot, multi);

  const crc = ((await client.getOptional(at(dms.dmsMessageCRC, ...index))) ?? expectedCrc) & 0xffff;
  if (crc !== expectedCrc && multiOf(await client.get(at(dms.dmsMessageMultiString, ...index))) !== multi) {
    throw new SignError(
      'mismatch',
      `${formatSlot(slot)} holds another text than was written; is somebody else using it?`,
    );
  }
  return { slot, crc, expectedCrc };
}

/** Some signs answer a message that is not valid with genErr, and leave its row as it was. */
async function validate(client: Client, slot: Slot, multi: string): Promise<void> {
  try {
    const status = at(dms.dmsMessageStatus, ...indexOf(slot));
    if ((await moveRow(client, status, 'validateReq', 'valid', 'error')) === 'valid') return;
  } catch (error) {
    if (!(error instanceof SignError && error.fault === 'modifying' && isDeviceError(error.cause, 'refused')))
      throw error;
  }
  const error = await whyInvalid(client, multi);
  throw error.fault === undefined || error.fault === 'none' ? await blamingMode(client, error) : error;
}

/** Some signs will modify a row only by way of notUsed. */
async function openRow(client: Client, slot: Slot): Promise<void> {
  const status = at(dms.dmsMessageStatus, ...indexOf(slot));
  try {
    await moveRow(client, status, 'modifyReq', 'modifying');
  } catch (error) {
    if (isDeviceError(error) && error.absent) {
      throw new SignError('not-found', `the device has no message row ${formatSlot(slot)}`, { cause: error });
    }
    if (!(error instanceof SignError) || (isDeviceError(error.cause) && error.cause.absent)) throw error;
    if (error.fault?.endsWith('Mode')) throw error;
    await moveRow(client, status, 'notUsedReq', 'notUsed');
    await moveRow(client, status, 'modifyReq', 'modifying');
  }
}

/** Get-next shows which columns a sign lacks, without a wait for silence. */
async function withoutAbsent(client: Client, cells: readonly Cell[]): Promise<Cell[]> {
  const columns = cells.map(({ instance }) => instance.object?.oid ?? instance.oid);
  const found = await sweep(client, columns, { rows: 1 }).catch((error: unknown) => {
    if (isDeviceError(error)) return [];
    throw error;
  });
  const has = (i: number): boolean => found.length === 0 || found.some(({ object }) => object?.oid === columns[i]);
  return cells.filter(({ needed }, i) => needed || has(i));
}

/** One set where the sign takes it, and otherwise one for each column. */
async function writeCells(client: Client, multi: string, cells: readonly Cell[]): Promise<void> {
  const write = async (some: readonly Cell[]): Promise<Error | undefined> => {
    try {
      return await failureOf(
        client.set(
          some.map(({ instance, value }) => [instance, value] as const),
          ROW_DATA,
        ),
      );
    } catch (error) {
      // A sign may keep silent about a column that it lacks. If it is down, the next step says so.
      if (isDeviceError(error, 'timeout')) return error;
      throw error;
    }
  };
  const { silentOnMissing } = client.quirks;
  const whole = silentOnMissing ? undefined : await write(cells);
  if (!whole && !silentOnMissing) return;
  for (const cell of isDeviceError(whole, 'refused') ? cells : await withoutAbsent(client, cells)) {
    const failure = await write([cell]);
    if (!failure || !cell.needed) continue;
    const limit =
      cell === cells[0] && isDeviceError(failure, 'refused') && (await client.getOptional(dms.dmsMaxMultiStringLength));
    if (!limit || multi.length <= limit) throw await blamingMode(client, failure);
    const reason = `the message has ${multi.length} characters, and the sign takes at most ${limit}`;
    throw new SignError('invalid-message', reason, { cause: failure });
  }
}
