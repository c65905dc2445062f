import { ERROR_STATUS, SNMP_TAG, tagName, type Varbind } from '../../codec/ntcip/snmp/message.ts';
import { snmpTagOf } from '../../mibs/encoding/snmp.ts';
import type { Syntax } from '../../mibs/model.ts';
import { Refusal } from '../../mibs/registry/index.ts';
import { isNumeric, misfitOf, rangesOf } from '../../mibs/syntax.ts';
import type { SetTags } from '../security/policy.ts';
import type { Caller, Engine } from './engine.ts';
import { V1_STATUS } from './error-status.ts';
import { COUNTER, countersOf } from './statistics.ts';

export interface SetOutcome {
  readonly errorStatus: number;
  readonly errorIndex: number;
}

const NUMERIC_TAGS: readonly number[] = [SNMP_TAG.INTEGER, SNMP_TAG.Counter, SNMP_TAG.Gauge, SNMP_TAG.TimeTicks];
const NOTHING = new Uint8Array(0);

/** RFC 1157 4.1.5, RFC 3416 4.2.5 */
export function set(engine: Engine, caller: Caller, varbinds: readonly Varbind[]): SetOutcome {
  const counters = countersOf.snmp(engine.device);
  const bindings = varbinds.map(({ oid, value }) => ({ oid, value: value ?? NOTHING }));
  const refusal = engine.write(caller, bindings, refuseOnSight(engine, caller, varbinds));
  if (!refusal) {
    counters.add(COUNTER.inTotalSetVars, varbinds.length);
    return { errorStatus: ERROR_STATUS.noError, errorIndex: 0 };
  }
  const { status, index: errorIndex = 0 } = refusal;
  if (status === 'noAccess' && caller.protocol !== 'snmpV3') counters.add(COUNTER.inBadCommunityUses);
  if (caller.protocol === 'snmpV1') return { errorStatus: V1_STATUS[status], errorIndex };
  // SNMPv2 has no noSuchName. A name that nothing serves is notWritable, and a row that is missing noCreation.
  if (status !== 'noSuchName') return { errorStatus: ERROR_STATUS[status], errorIndex };
  const writable = errorIndex > 0 && engine.resolve(varbinds[errorIndex - 1].oid)?.entry.stage;
  return { errorStatus: writable ? ERROR_STATUS.noCreation : ERROR_STATUS.notWritable, errorIndex };
}

/**
 * The registry sees values but not tags, so the first checks are made here. SNMPv1 puts a missing row before a bad
 * value (RFC 1157 4.1.5), and SNMPv2 after it (RFC 3416 4.2.5).
 */
function refuseOnSight(
  engine: Engine,
  { protocol, rights }: Caller,
  varbinds: readonly Varbind[],
): Refusal | undefined {
  for (const [i, { oid, tag, value }] of varbinds.entries()) {
    const instance = engine.resolve(oid);
    if (!instance) return new Refusal('noSuchName', `no object ${oid}`, i + 1);
    const { object, stage, rows } = instance.entry;
    if (!rights.mayWrite(object)) return new Refusal('noAccess', `no right to write ${object.name}`, i + 1);
    if (!stage) return new Refusal('notWritable', `${object.name} cannot be written`, i + 1);
    const missing = rows.has(engine.device, instance.index)
      ? undefined
      : new Refusal('noCreation', `there is no ${oid}`, i + 1);
    if (missing && protocol === 'snmpV1') return missing;
    if (!tagFits(tag, object.syntax, engine.policy.setTags)) {
      return new Refusal('wrongType', `${object.name} is not of the type ${tagName(tag)}`, i + 1);
    }
    if (!missing) continue;
    const misfit = misfitOf(object.syntax, value ?? NOTHING);
    return misfit ? new Refusal(misfit.status, `${object.name}: ${misfit.reason}`, i + 1) : missing;
  }
  return undefined;
}

function tagFits(tag: number, syntax: Syntax, allowed: SetTags): boolean {
  if (tag === snmpTagOf(syntax)) return true;
  if (allowed === 'exact' || !isNumeric(syntax.base) || !NUMERIC_TAGS.includes(tag)) return false;
  if (allowed === 'numeric' || syntax.base === 'Counter' || syntax.base === 'Gauge') return true;
  return syntax.base === 'INTEGER' && rangesOf(syntax).some(([, max]) => max > 0x7fffffff);
}
