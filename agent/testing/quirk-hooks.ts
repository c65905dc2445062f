import {
  ERROR_STATUS,
  type PlainPdu,
  SNMP_TAG,
  type SnmpMessage,
  type Varbind,
} from '../../codec/ntcip/snmp/message.ts';
import type { Oid } from '../../mibs/model.ts';
import { compareOids } from '../../mibs/oid.ts';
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
    const set = (oid: Oid, value: number | Uint8Array): void =>
      void plainly(withVarbinds(request, [binding(oid, value)]));
    const scene = { ...setting, set };
    const read: Read = (oid) => firstOf(hooks, (hook) => hook.read?.(oid, scene));
    const { type, varbinds } = request.pdu;
    if (type === 'get-next' || type === 'get-bulk') return next(request, plainly, read, addedBy(hooks, setting));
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

/** In the order of a walk. */
export function addedBy<Q>(
  hooks: readonly QuirkHooks<Q>[],
  { device, quirks }: Pick<QuirkScene<Q>, 'device' | 'quirks'>,
): Oid[] {
  return hooks.flatMap(({ adds }) => adds?.(device, quirks) ?? []).sort(compareOids);
}

/**
 * Each binding goes on past what is to be absent, and stops at what is added. A get-bulk that may meet either is
 * answered with one row. Each instance is read once, since a quirk may count its reads.
 */
function next(request: SnmpMessage, plainly: Ask, read: Read, added: readonly Oid[]): SnmpMessage | undefined {
  const response = plainly(request);
  if (!response || (response.pdu as PlainPdu).errorStatus !== 0) return response;
  const seen = new Map<Oid, ReturnType<Read>>();
  const readOnce: Read = (oid) => (seen.has(oid) ? seen : seen.set(oid, read(oid))).get(oid);
  const shown = (varbind: Varbind): Varbind | undefined => {
    const value = varbind.value === null ? undefined : readOnce(varbind.oid);
    return value === null ? undefined : value === undefined ? varbind : binding(varbind.oid, value);
  };
  const { varbinds, requestId } = response.pdu as PlainPdu;
  const whole = varbinds.map(shown);
  if (added.length === 0 && whole.every((each) => each !== undefined)) return withVarbinds(response, whole);

  const row: Varbind[] = [];
  for (const [i, asked] of request.pdu.varbinds.slice(0, varbinds.length).entries()) {
    let real = varbinds[i];
    while (!shown(real)) {
      const pdu = { type: 'get-next', requestId, errorStatus: 0, errorIndex: 0 } as const;
      const further = plainly({ ...request, pdu: { ...pdu, varbinds: [{ ...asked, oid: real.oid }] } });
      if (!further) return undefined;
      const { errorStatus } = further.pdu as PlainPdu;
      if (errorStatus !== 0) return withError(request, errorStatus, i + 1);
      [real] = further.pdu.varbinds;
    }
    const between = added.filter((oid) => compareOids(oid, asked.oid) > 0 && compareOids(oid, real.oid) < 0);
    const oid = between.find((each) => (readOnce(each) ?? null) !== null);
    row.push(oid ? binding(oid, readOnce(oid) ?? null) : (shown(real) ?? real));
  }
  return withVarbinds(response, row);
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
