import { NtcipError } from '../../../../codec/errors.ts';
import { MultiError, type MultiFault, pointAt } from '../../../../codec/multi/errors.ts';
import { parseMulti } from '../../../../codec/multi/parse.ts';
import { fromOctets } from '../../../../codec/text/octets.ts';
import { printable } from '../../../../codec/text/printable.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject } from '../../../../mibs/model.ts';
import { labelOf } from '../../../../mibs/syntax.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { ACTIVATION_CAUSES } from '../quirks.ts';
import { makersOf } from './maker.ts';

/**
 * - `invalid-message`: the sign would not validate it.
 * - `not-activated`: the sign would not show it.
 * - `wrong-state`: a row did not go into the state that was asked for.
 * - `no-room`: no row is free, or the sign's limits are too small.
 * - `not-found`: the sign has no such message, font or graphic.
 * - `not-a-sign`: the device has none of a sign's objects.
 * - `mismatch`: the sign holds something other than what was written.
 */
export type SignErrorCode =
  'invalid-message' | 'not-activated' | 'wrong-state' | 'no-room' | 'not-found' | 'not-a-sign' | 'mismatch';

export interface SignErrorDetails {
  /** The sign's own word: a label of dmsMultiSyntaxError, dmsValidateMessageError or dmsActivateMsgError. */
  readonly fault?: string;
  /** In the MULTI string, from 0. */
  readonly position?: number;
  readonly cause?: unknown;
}

/** A sign turned a dialog down. The message says why in plain words. */
export class SignError extends NtcipError {
  override name = 'SignError';
  declare readonly code: SignErrorCode;
  readonly fault: string | undefined;
  readonly position: number | undefined;

  constructor(code: SignErrorCode, reason: string, { fault, position, cause }: SignErrorDetails = {}) {
    super(code, reason, {}, cause === undefined ? undefined : { cause });
    this.fault = fault;
    this.position = position;
  }
}

const SYNTAX_FAULTS: Readonly<Record<MultiFault, string>> = {
  other: 'there is a fault in the MULTI text',
  unsupportedTag: 'it does not support this tag',
  unsupportedTagValue: 'it does not support the value in this tag',
  textTooBig: 'the text is too big to fit on the sign',
  fontNotDefined: 'it does not have this font',
  characterNotDefined: 'the font does not have this character',
  fieldDeviceNotExist: 'it has no sensor for this field',
  fieldDeviceError: 'the sensor for this field has failed',
  flashRegionError: 'it cannot flash this part of the message',
  tagConflict: 'this conflicts with an earlier tag',
  tooManyPages: 'there are too many pages',
  fontVersionID: 'its font is not the version that the tag names',
  graphicID: 'its graphic is not the version that the tag names',
  graphicNotDefined: 'it does not have this graphic',
};

const OTHER_FAULTS: Readonly<Record<string, string | undefined>> = {
  beacons: 'it has no beacons',
  pixelService: 'it has no pixel service',
  priority: 'the message that it shows has a higher priority',
  messageStatus: 'that row does not hold a valid message',
  messageMemoryType: 'it does not have that kind of memory',
  messageNumber: 'it has no message of that number',
  messageCRC: 'the message in that row is not the one that was expected',
  localMode: 'it is under local control; turn the switch in its cabinet, or set dmsControlMode to centralOverride',
  centralMode: 'it is under central control, and takes this link for a local one',
  centralOverrideMode: 'a central system has overridden local control',
};

/**
 * Signs that take no orders from a centre refuse any write, in any way, and give no cause. For such a sign this gives
 * an error that names the mode, and otherwise the error as it is.
 */
export async function blamingMode<E>(client: Client, error: E): Promise<E | SignError> {
  const own = error instanceof SignError;
  if (own ? error.fault?.endsWith('Mode') : !isDeviceError(error, 'refused')) return error;
  const mode = nameOf(dms.dmsControlMode, await client.getOptional(dms.dmsControlMode));
  // A sign that is overridden takes orders, and a number outside the MIB says nothing.
  if (mode === undefined || /^(central|-?\d)/.test(mode)) return error;
  const words =
    mode === 'local' ? OTHER_FAULTS.localMode : `its control mode is ${mode}; set dmsControlMode to central`;
  const fault = `${mode}Mode`;
  const code = own && error.code === 'not-activated' ? error.code : 'wrong-state';
  return new SignError(code, `the sign takes no orders: ${words} (${fault})`, { fault, cause: error });
}

/** The label of a value, or the number itself where the MIB has none. */
export function nameOf({ syntax }: MibObject, value: number | undefined): string | undefined {
  return value === undefined ? undefined : (labelOf(syntax, value) ?? String(value));
}

/** Asks the sign why a message did not validate. Some name no cause, and yet give the fault in the text. */
export async function whyInvalid(client: Client, multi: string): Promise<SignError> {
  const fault = nameOf(dms.dmsValidateMessageError, await client.getOptional(dms.dmsValidateMessageError));
  const words = OTHER_FAULTS[fault ?? ''];
  if (!words) return whySyntax(client, 'invalid-message', multi);
  return new SignError('invalid-message', `the sign refused the message: ${words} (${fault})`, { fault });
}

/** Asks the sign why it did not activate a message. `cause` is its first answer. */
export async function whyInactive(client: Client, multi: string | undefined, cause?: Error): Promise<SignError> {
  const fault = nameOf(dms.dmsActivateMsgError, await client.getOptional(dms.dmsActivateMsgError));
  if (fault === 'syntaxMULTI') return whySyntax(client, 'not-activated', multi);
  const held = fault === 'priority' ? await client.getOptional(at(dms.dmsMessageRunTimePriority, 5, 1)) : undefined;
  const words = fault === 'other' ? await makersCause(client) : OTHER_FAULTS[fault ?? ''];
  const reason = words
    ? `${words}${held === undefined ? '' : `, ${held}`} (${fault})`
    : `it names no cause${fault ? ` (${fault})` : ''}${cause ? `; ${cause.message}` : ''}`;
  const error = new SignError('not-activated', `the sign would not show the message: ${reason}`, { fault, cause });
  return words ? error : blamingMode(client, error);
}

async function makersCause(client: Client): Promise<string | undefined> {
  if (client.quirks.silentOnMissing) return undefined;
  const values = await client.getOptional(ACTIVATION_CAUSES.map(({ oid }) => oid));
  const causes = ACTIVATION_CAUSES.flatMap(({ bits }, i) => {
    const value = values[i];
    return typeof value === 'number' ? bits.filter((_, bit) => value & (1 << bit)) : [];
  });
  return causes.join(', and ') || undefined;
}

async function whySyntax(client: Client, code: SignErrorCode, multi: string | undefined): Promise<SignError> {
  const objects = [
    dms.dmsMultiSyntaxError,
    dms.dmsMultiSyntaxErrorPosition,
    dms.dmsMultiOtherErrorDescription,
  ] as const;
  const [number, offset, description] = await client.getOptional(objects);
  const fault = nameOf(dms.dmsMultiSyntaxError, number);
  const malformed = multi === undefined ? undefined : faultOfForm(multi);
  let words = 'it names no cause';
  let position = malformed?.position;
  if (fault !== undefined && fault !== 'none') {
    const own = fault === 'other' && description?.length ? printable(fromOctets(description)) : undefined;
    words = `${own ?? SYNTAX_FAULTS[fault as MultiFault] ?? SYNTAX_FAULTS.other} (${fault})`;
    if (offset !== undefined && offset >= 0 && offset <= (multi?.length ?? Infinity)) position = offset;
  } else if (!malformed) words += await defaultFontHint(client);
  const lines = [`the sign refused the message: ${words}${position === undefined ? '' : `, at position ${position}`}`];
  if (multi !== undefined && position !== undefined) lines.push(pointAt(multi, position));
  if (malformed && malformed.position === position) lines.push(`  ${printable(malformed.reason)}`);
  return new SignError(code, lines.join('\n'), { fault, position });
}

async function defaultFontHint(client: Client): Promise<string> {
  const maker = (await makersOf(client)).find(({ lastDefaultFont }) => lastDefaultFont);
  const last = maker?.lastDefaultFont;
  if (!last || ((await client.getOptional(dms.defaultFont)) ?? 0) <= last) return '';
  return `, as some ${maker.name} signs do with a default font above ${last}; set defaultFont to 1`;
}

function faultOfForm(multi: string): MultiError | undefined {
  try {
    parseMulti(multi);
    return undefined;
  } catch (error) {
    if (error instanceof MultiError) return error;
    throw error;
  }
}
