import {
  ERROR_STATUS,
  type PlainPdu,
  SNMP_TAG,
  type SnmpMessage,
  type Varbind,
} from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import type { QuirkHooks, QuirkScene } from '../kinds/entry.ts';

export type Ask = (request: SnmpMessage) => SnmpMessage | undefined;

/** Puts the kinds' `read` and `write` hooks before a well-behaved agent. `absent` is given what they deny having. */
export function withHooks<Q>(
  plainly: Ask,
  hooks: readonly QuirkHooks<Q>[],
  setting: Omit<QuirkScene<Q>, 'set'>,
  absent: Set<Oid>,
): Ask {
  return (request) => {
    const set = (oid: Oid, value: number): void => void plainly(withVarbinds(request, [binding(oid, value)]));
    const scene = { ...setting, set };
    const read: Read = (oid) => firstOf(hooks, (hook) => hook.read?.(oid, scene));
    const { type, varbinds } = request.pdu;
    if (type === 'get-next' || type === 'get-bulk') return next(request, plainly, read);
    if (type !== 'get' && type !== 'set') return plainly(request);

    const answers: (Varbind | undefined)[] = [];
    for (const [i, varbind] of varbinds.entries()) {
      const { oid } = varbind;
      const value = type === 'get' ? read(oid) : undefined;
      const status = type === 'set' ? firstOf(hooks, (hook) => hook.write?.(varbind, scene)) : undefined;
      if (value === null || status === 'noSuchName') absent.add(oid);
      const error = value === null && request.version === 'v1' ? 'noSuchName' : (status ?? 'noError');
      // A request with no bindings shows whether the agent answers this community at all.
      if (error !== 'noError')
        return plainly(withVarbinds(request, [])) && withError(request, ERROR_STATUS[error], i + 1);
      answers.push(value !== undefined ? binding(oid, value) : status && varbind);
    }
    const left = varbinds.filter((_, i) => !answers[i]);
    const response = plainly(withVarbinds(request, left));
    if (!response || left.length === varbinds.length) return response;
    const { errorStatus, errorIndex, varbinds: given } = response.pdu as PlainPdu;
    if (errorStatus !== 0) return withError(request, errorStatus, varbinds.indexOf(left[errorIndex - 1]) + 1);
    let taken = 0;
    return withVarbinds(
      response,
      answers.map((answer) => answer ?? given[taken++]),
    );
  };
}

type Read = (oid: Oid) => number | Uint8Array | null | undefined;

/** Each binding goes on past what is to be absent. A get-bulk is answered with one row if it meets any such. */
function next(request: SnmpMessage, plainly: Ask, read: Read): SnmpMessage | undefined {
  for (let asked = request; ;) {
    const response = plainly(asked);
    if (!response || (response.pdu as PlainPdu).errorStatus !== 0) return response;
    const { varbinds } = response.pdu;
    const values = varbinds.map(({ oid, value }) => (value === null ? undefined : read(oid)));
    const shown = varbinds.map((varbind, i) => (values[i] === undefined ? varbind : binding(varbind.oid, values[i])));
    if (!values.includes(null)) return withVarbinds(response, shown);
    const from = asked.pdu.varbinds.map((varbind, i) =>
      values[i] === null ? { ...varbind, oid: varbinds[i].oid } : varbind,
    );
    const { requestId } = response.pdu as PlainPdu;
    asked = { ...asked, pdu: { type: 'get-next', requestId, errorStatus: 0, errorIndex: 0, varbinds: from } };
  }
}

function binding(oid: Oid, value: number | Uint8Array | null): Varbind {
  if (value === null) return { oid, tag: SNMP_TAG.noSuchInstance, value };
  return { oid, tag: typeof value === 'number' ? SNMP_TAG.INTEGER : SNMP_TAG['OCTET STRING'], value };
}

function firstOf<T, R>(items: readonly T[], answer: (item: T) => R | undefined): R | undefined {
  for (const item of items) {
    const result = answer(item);
    if (result !== undefined) return result;
  }
  return undefined;
}

export function withVarbinds(message: SnmpMessage, varbinds: readonly Varbind[]): SnmpMessage {
  return { ...message, pdu: { ...message.pdu, varbinds } };
}

export function withError(message: SnmpMessage, errorStatus: number, errorIndex: number): SnmpMessage {
  const { pdu } = message;
  const requestId = 'requestId' in pdu ? pdu.requestId : 0;
  return { ...message, pdu: { type: 'response', requestId, errorStatus, errorIndex, varbinds: pdu.varbinds } };
}
