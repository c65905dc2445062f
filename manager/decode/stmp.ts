import { errorName } from '../../codec/ntcip/snmp/message.ts';
import { decodeStmp, stmpTypeOf, type StmpMessage } from '../../codec/ntcip/stmp.ts';
import { extentOf } from '../client/sfmp.ts';
import { awaitReply, type Context, deviceOf, settleRequest } from './context.ts';
import type { KnownDefinition } from './devices.ts';
import { addOerValues } from './values.ts';

const ERROR_OCTETS = 3;
/** STMP has no request number, so a reply answers the latest request. */
const ID = 'stmp';

/** Devices older than NTCIP 1103 begin an STMP error with the octet that SFMP has since been given. */
export function isLegacyStmpError(message: Uint8Array): boolean {
  return message[0] === 0xe0 && message[1] >= 1 && message[1] <= 5;
}

export function dissectStmp(context: Context, bytes: Uint8Array): void {
  const { out } = context;
  const type = stmpTypeOf(bytes[0]);
  const object = bytes[0] & 0x0f;
  const header = object === 0 ? `${type}` : `${type}, dynamic object ${object}`;
  Object.assign(out, { protocol: 'stmp', type, summary: `STMP ${header}` });
  out.field(1, 'header', header);
  const message = out.attempt(() => decodeStmp(bytes));
  if (!message) return;
  if (message.type === 'error') addError(context, message, bytes.length);
  else if ('data' in message) addData(context, bytes);
  if (!isRequest(bytes)) settleRequest(context, ID);
  else if (type !== 'set-no-reply') awaitReply(context, ID);
}

/** The length of the message that `pending` begins with, or undefined while more is due. With no definition, all. */
export function measureStmp(context: Omit<Context, 'out'>, pending: Uint8Array): number | undefined {
  const type = stmpTypeOf(pending[0]);
  if (type === 'error') return ERROR_OCTETS;
  if (type === 'get' || type === 'get-next' || type === 'set-response') return 1;
  const definition = definitionOf(context, pending);
  const syntaxes = definition?.members.flatMap((oid) => context.catalog.identify(oid).object?.syntax ?? []) ?? [];
  const known = definition?.complete && syntaxes.length > 0 && syntaxes.length === definition.members.length;
  return known ? extentOf(syntaxes, pending, 1) : pending.length;
}

function addData(context: Context, bytes: Uint8Array): void {
  const { out } = context;
  const definition = definitionOf(context, bytes);
  if (!definition) {
    out.notes.push('its definition is not known, so the values have no names');
    return out.unread(bytes.length, 'data');
  }
  if (definition.unconfirmed) out.notes.push('the definition is from a set whose reply was not seen');
  addOerValues(context, bytes, definition.members, definition.complete);
}

function addError(context: Context, error: Extract<StmpMessage, { type: 'error' }>, length: number): void {
  const { out, catalog } = context;
  const { object, status, index } = error;
  const member = deviceOf(context, false).definition(object)?.members[index - 1];
  out.summary += `, ${errorName(status)} at ${index}`;
  out.field(2, 'error-status', `${errorName(status)} (${status})`);
  out.field(length, 'error-index', member ? `${index} (${catalog.identify(member).name})` : index);
  if (object === 0) out.notes.push('the header has no object number, as from devices older than NTCIP 1103');
}

function definitionOf(context: Omit<Context, 'out'>, bytes: Uint8Array): KnownDefinition | undefined {
  return deviceOf(context, isRequest(bytes)).definition(bytes[0] & 0x0f);
}

function isRequest(bytes: Uint8Array): boolean {
  return bytes[0] < 0xc0;
}
