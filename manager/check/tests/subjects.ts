import { SNMP_TAG, type Varbind } from '../../../codec/ntcip/snmp/message.ts';
import { toOctets } from '../../../codec/text/octets.ts';
import { snmpTagOf } from '../../../mibs/encoding/snmp.ts';
import * as global from '../../../mibs/generated/ntcip1201.ts';
import { eventClassDescription } from '../../../mibs/generated/ntcip1103.ts';
import { sysContact, sysLocation } from '../../../mibs/generated/system.ts';
import type { MibValue } from '../../../mibs/model.ts';
import { NULL_OID } from '../../../mibs/oid.ts';
import { rangesOf, sameValue, sizesOf } from '../../../mibs/syntax.ts';
import { at, type Instance } from '../../client/objects.ts';
import type { Reading } from '../../client/values.ts';
import { samplesOf, type Survey } from '../../conformance/survey.ts';
import { Skip, type TestRun } from '../../conformance/test-run.ts';
import { CHECK_RULES } from '../../kinds/rules.ts';

/** An instance whose value has no bearing on what the device does, with values to try on it. */
export interface Subject {
  readonly original: Reading;
  readonly another: Varbind;
  /** Absent where the MIB's limit is too large to pass in one message. */
  readonly outOfRange?: Varbind;
  readonly wrongType: Varbind;
}

const NOTES = [sysLocation, sysContact, eventClassDescription, ...CHECK_RULES.flatMap(({ notes = [] }) => notes)];
const MAX_TRIED_OCTETS = 256;

export function bindingOf({ oid, object }: Instance, value: MibValue): Varbind {
  return { oid, tag: snmpTagOf(object?.syntax ?? { base: 'INTEGER' }), value };
}

export async function harmlessSubject(testRun: TestRun, survey: Survey): Promise<Subject> {
  const subject = (await idleDayPlanEvent(testRun, survey)) ?? (await note(testRun, survey));
  if (!subject) throw new Skip('the device has no object that is harmless to write');
  return subject;
}

/** The minute of a day plan event that has no action. It is a database object, so none is given during a transaction. */
export async function idleDayPlanEvent({ client }: TestRun, survey: Survey): Promise<Subject | undefined> {
  const [plan, event] = [global.maxDayPlans, global.maxDayPlanEvents].map((max) => samplesOf(survey, max).at(0)?.value);
  if (typeof plan !== 'number' || typeof event !== 'number' || plan < 1 || event < 1) return undefined;
  const transactions = samplesOf(survey, global.dbCreateTransaction).length > 0;
  if (
    transactions &&
    (await client.get(global.dbCreateTransaction)) !== global.dbCreateTransaction.syntax.labels.normal
  )
    return undefined;
  const [action, original] = await client.read([
    at(global.dayPlanActionNumberOID, plan, event),
    at(global.dayPlanMinute, plan, event),
  ]);
  if (action.value !== NULL_OID || original.error) return undefined;
  return {
    original,
    another: bindingOf(original, original.value === 1 ? 2 : 1),
    outOfRange: bindingOf(original, rangesOf(global.dayPlanMinute.syntax)[0][1] + 1),
    wrongType: { oid: original.oid, tag: SNMP_TAG['OCTET STRING'], value: Uint8Array.of(1) },
  };
}

async function note({ client }: TestRun, survey: Survey): Promise<Subject | undefined> {
  const sample = NOTES.flatMap((object) => samplesOf(survey, object).slice(0, 1)).at(0);
  if (!sample) return undefined;
  const original = { ...sample, value: await client.get(sample) };
  const tooLong = Math.max(...sizesOf(sample.object.syntax).map(([, max]) => max)) + 1;
  return {
    original,
    another: bindingOf(original, toOctets(sameValue(original.value, toOctets('test')) ? 'testRun' : 'test')),
    outOfRange: tooLong > MAX_TRIED_OCTETS ? undefined : bindingOf(original, toOctets('x'.repeat(tooLong))),
    wrongType: { oid: original.oid, tag: SNMP_TAG.INTEGER, value: 1 },
  };
}
