import { codeOf } from '../../codec/errors.ts';
import { decodeSfmp, decodeSfmpHead, SFMP_PREAMBLE, type SfmpMessage } from '../../codec/ntcip/sfmp.ts';
import { errorName } from '../../codec/ntcip/snmp/message.ts';
import { trapData } from '../../mibs/generated/ntcip1103.ts';
import type { Oid } from '../../mibs/model.ts';
import { describeValue } from '../client/present.ts';
import { extentOf } from '../client/sfmp.ts';
import { awaitReply, type Context, deviceOf, findRequest, settleRequest } from './context.ts';
import { type Binding, teaches } from './devices.ts';
import { addOerValues } from './values.ts';

const REPLIES: readonly SfmpMessage['type'][] = ['get-response', 'set-response', 'error'];

export function dissectSfmp(context: Context, bytes: Uint8Array): void {
  const { out } = context;
  Object.assign(out, { protocol: 'sfmp', summary: 'SFMP' });
  out.attempt(() => decodeSfmp(bytes));
  const head = out.attempt(() => decodeSfmpHead(bytes));
  if (!head) return bytes[1] & SFMP_PREAMBLE.community ? out.hide(2, bytes.length) : undefined;
  const { message, hasData, length } = head;
  const oid = subjectOf(context, message);
  addHead(context, bytes, message, length);
  if (oid && !message.oid && !hasData) out.summary += `, for ${context.catalog.identify(oid).name}`;
  if (hasData && !oid) {
    out.notes.push('its request was not seen, so the value has no name');
    out.unread(bytes.length, 'data');
  }
  follow(context, message, hasData && oid ? addOerValues(context, bytes, [oid]) : []);
}

/** The length of the message that `pending` begins with, or undefined while more is due. With no syntax, all. */
export function measureSfmp(context: Omit<Context, 'out'>, pending: Uint8Array): number | undefined {
  try {
    const { message, hasData, length } = decodeSfmpHead(pending);
    if (!hasData) return length;
    const oid = subjectOf(context, message);
    const syntax = oid && context.catalog.identify(oid).object?.syntax;
    return syntax ? extentOf([syntax], pending, length) : pending.length;
  } catch (error) {
    return codeOf(error) === 'truncated-message' ? undefined : pending.length;
  }
}

function addHead({ out, catalog }: Context, bytes: Uint8Array, message: SfmpMessage, length: number): void {
  const { type, community, requestNumber, error, oid } = message;
  const present = Object.entries(SFMP_PREAMBLE).flatMap(([name, bit]) => (bytes[1] & bit ? name : []));
  out.type = type;
  out.summary += ` ${type}`;
  out.field(1, 'header', type);
  out.field(2, 'preamble', present.join(', ') || 'nothing');
  if (bytes[1] & SFMP_PREAMBLE.version) out.field(3, 'version', bytes[2]);
  if (community) {
    const end = community.byteOffset - bytes.byteOffset + community.length;
    out.field(end, 'community-name', describeValue({ name: '', oid: '', value: community }));
    out.hideSecret(end, community);
  }
  if (requestNumber !== undefined) {
    out.field(out.at + 1, 'request-number', requestNumber);
    out.summary += `, request ${requestNumber}`;
  }
  if (error) {
    out.field(out.at + 1, 'error-status', `${errorName(error.status)} (${error.status})`);
    out.field(out.at + 1, 'error-index', error.index);
    out.summary += `, ${errorName(error.status)}`;
  }
  if (oid === undefined) return;
  const { name } = catalog.identify(oid);
  out.field(length, 'message-oid', name === oid ? oid : `${name} (${oid})`);
  if (!(bytes[1] & SFMP_PREAMBLE.data)) out.summary += `, for ${name}`;
}

function subjectOf(context: Omit<Context, 'out'>, message: SfmpMessage): Oid | undefined {
  if (message.oid !== undefined) return message.oid;
  if (message.type === 'trap') return `${trapData.oid}.0`;
  return REPLIES.includes(message.type) ? findRequest(context, idOf(message))?.oid : undefined;
}

function follow(context: Context, message: SfmpMessage, values: readonly Binding[]): void {
  const { type, oid } = message;
  if (type === 'get' || type === 'set') awaitReply(context, idOf(message), { oid, writes: values.filter(teaches) });
  if (!REPLIES.includes(type)) return;
  const request = settleRequest(context, idOf(message));
  if (!request || type === 'error') return;
  deviceOf(context, false).learn(type === 'set-response' ? (request.writes ?? []) : values);
}

function idOf({ requestNumber }: SfmpMessage): string {
  return `sfmp ${requestNumber}`;
}
