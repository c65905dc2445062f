import { protocolOf } from '../../codec/ntcip/protocol.ts';
import { SnmpCodec, snmpVersionOf } from '../../codec/ntcip/snmp/codec.ts';
import {
  ERROR_STATUS,
  type PlainPdu,
  SNMP_TAG,
  type SnmpMessage,
  type Varbind,
} from '../../codec/ntcip/snmp/message.ts';
import type { Device } from '../device/device.ts';
import type { QuirkHooks } from '../kinds/entry.ts';
import type { DeviceQuirks } from './faults.ts';
import { addedBy, type Ask, withError, withHooks, withVarbinds } from './quirk-hooks.ts';
import { respell } from './sloppy-ber.ts';

type Answer = (message: Uint8Array) => Uint8Array | undefined;
export type Hooks = readonly QuirkHooks<DeviceQuirks>[];

const STMP_ERROR = 0xe0;
const IMPOSSIBLE_INDEX = 6;
const REMEMBERED_REPLIES = 1024;

const codec = new SnmpCodec();

/** Stands between the link and a well-behaved agent, and makes it look like one with quirks. */
export class QuirkFilter {
  readonly #hooks: Hooks;
  readonly #memory = new Map<string, number>();
  readonly #earlier = new Map<string, SnmpMessage>();
  #lastResponse: SnmpMessage | undefined;

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  answer(message: Uint8Array, standard: Answer, device: Device, quirks: DeviceQuirks): Uint8Array | undefined {
    if (protocolOf(message) !== 'snmp') return answerOther(message, standard, quirks);
    let request: SnmpMessage;
    try {
      if (snmpVersionOf(message) === 'v3') return standard(message);
      request = codec.decode(message);
    } catch {
      // The agent still counts it.
      standard(message);
      const last = quirks.staleReplyToMalformed ? this.#lastResponse : undefined;
      return last && codec.encode(withError(last, ERROR_STATUS.genErr, IMPOSSIBLE_INDEX));
    }
    const plainly: Ask = (asked) => {
      const reply = standard(codec.encode(asked));
      return reply && codec.decode(reply);
    };
    const absent = new Set<string>();
    const ask = withHooks(plainly, this.#hooks, { device, quirks, memory: this.#memory }, absent);
    let response = respond(request, ask, device, quirks, this.#hooks);
    if (quirks.silentOnMissing && absent.size > 0) response = undefined;
    if (response && quirks.genErrOnMissing) response = withGenErr(request, response);
    if (response && quirks.staleOnRepeatedId && request.pdu.type === 'get') {
      const key = [request.pdu.requestId, ...request.pdu.varbinds.map(({ oid }) => oid)].join();
      response = this.#earlier.get(key) ?? response;
      if (this.#earlier.size === REMEMBERED_REPLIES) this.#earlier.clear();
      this.#earlier.set(key, response);
    }
    this.#lastResponse = response ?? this.#lastResponse;
    if (!response) return undefined;
    const garbled = quirks.garbledOnMissing && (response.pdu as PlainPdu).errorStatus === ERROR_STATUS.noSuchName;
    return respell(codec.encode(response), quirks, garbled);
  }
}

/** The end of a walk is left as it is. */
function withGenErr({ pdu: { type } }: SnmpMessage, response: SnmpMessage): SnmpMessage {
  const { errorStatus, errorIndex } = response.pdu as PlainPdu;
  const isMissing = errorStatus === ERROR_STATUS.noSuchName && (type === 'get' || type === 'set');
  return isMissing ? withError(response, ERROR_STATUS.genErr, errorIndex) : response;
}

function answerOther(message: Uint8Array, standard: Answer, quirks: DeviceQuirks): Uint8Array | undefined {
  const reply = quirks.snmpOnly ? undefined : standard(message);
  const isStmpError = reply && protocolOf(reply) === 'stmp' && (reply[0] & 0xf0) === STMP_ERROR;
  return isStmpError && quirks.legacyStmpErrors ? Uint8Array.of(STMP_ERROR, ...reply.subarray(1)) : reply;
}

function respond(
  request: SnmpMessage,
  ask: Ask,
  device: Device,
  quirks: DeviceQuirks,
  hooks: Hooks,
): SnmpMessage | undefined {
  const { type, varbinds } = request.pdu;
  if (varbinds.length > (quirks.maxVarbinds ?? Infinity)) {
    return withError(withVarbinds(request, []), ERROR_STATUS.tooBig, 0);
  }
  const adapted = varbinds.map((varbind) =>
    hooks.reduce((each, { adapt }) => adapt?.(each, device, quirks) ?? each, varbind),
  );
  const response = (quirks.nullOnMissing && type === 'get' ? nullForMissing(ask) : ask)(withVarbinds(request, adapted));
  if (!response) return undefined;
  const failed = (response.pdu as PlainPdu).errorStatus !== ERROR_STATUS.noError;

  const asksMissing = (type === 'get' || type === 'set') && (quirks.silentOnMissing || quirks.badValueOnMissing);
  const lacks = ({ oid }: Varbind): boolean =>
    device.registry.get(device, oid) === undefined && !addedBy(hooks, { device, quirks }).includes(oid);
  const missing = asksMissing ? varbinds.findIndex(lacks) : -1;
  if (missing >= 0 && quirks.silentOnMissing) return undefined;
  if (type !== 'set')
    return withVarbinds(
      response,
      response.pdu.varbinds.map((varbind) => misreported(varbind, device, quirks, hooks)),
    );

  const echo = response.pdu.varbinds.length > 0 ? withVarbinds(response, varbinds) : response;
  if (missing >= 0) return withError(echo, ERROR_STATUS.badValue, missing + 1);
  const isDenied = (varbind: Varbind): boolean => hooks.some(({ deniesSuccess }) => deniesSuccess?.(varbind, quirks));
  const denied = failed ? -1 : varbinds.findIndex(isDenied);
  return denied >= 0 ? withError(echo, ERROR_STATUS.genErr, denied + 1) : echo;
}

function nullForMissing(ask: Ask): Ask {
  return function again(request: SnmpMessage): SnmpMessage | undefined {
    const response = ask(request);
    if (!response) return undefined;
    const { errorStatus, errorIndex } = response.pdu as PlainPdu;
    if (errorStatus !== ERROR_STATUS.noSuchName) return response;
    const { varbinds } = request.pdu;
    const rest = again(withVarbinds(request, varbinds.toSpliced(errorIndex - 1, 1)));
    const gap = { oid: varbinds[errorIndex - 1].oid, tag: SNMP_TAG.NULL, value: null };
    return rest && withVarbinds(rest, rest.pdu.varbinds.toSpliced(errorIndex - 1, 0, gap));
  };
}

function misreported(varbind: Varbind, device: Device, quirks: DeviceQuirks, hooks: Hooks): Varbind {
  const { oid, tag, value } = varbind;
  if (tag !== SNMP_TAG.INTEGER || typeof value !== 'number') return varbind;
  const ranges = quirks.gaugeForInteger ? device.registry.resolve(oid)?.entry.object.syntax.ranges : undefined;
  if (ranges?.some(([min, max]) => min >= 0 && max > 0xffff)) return { oid, tag: SNMP_TAG.Gauge, value };
  return hooks.reduce((each, { misreport }) => misreport?.(each, device, quirks) ?? each, varbind);
}
