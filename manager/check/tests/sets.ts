import { ERROR_STATUS, SNMP_TAG, type Varbind } from '../../../codec/ntcip/snmp/message.ts';
import { sameValue } from '../../../mibs/syntax.ts';
import { ABSENT_OID, Skip, type Test, type TestRun } from '../../conformance/test-run.ts';
import { keepingValue, writeBack } from '../../conformance/put-back.ts';
import { steadySamples, unlessSilent } from './samples.ts';
import { bindingOf, harmlessSubject, type Subject } from './subjects.ts';

const UNKNOWN: Varbind = { oid: ABSENT_OID, tag: SNMP_TAG.INTEGER, value: 1 };

function statusesFor({ version }: TestRun, v1: string[], later: string[]): string[] {
  return version === 'v1' ? v1 : later;
}

async function hasChanged({ client }: TestRun, { original }: Subject): Promise<boolean> {
  return !sameValue(await client.get(original), original.value);
}

const accepted: Test = {
  id: 'set.accepted',
  title: 'A sound value is taken and read back',
  source: 'RFC 1157 4.1.5',
  writes: true,
  async run(testRun, survey) {
    const subject = await harmlessSubject(testRun, survey);
    const { original, another } = subject;
    await keepingValue(testRun, original, async () => {
      const reply = await testRun.set(another);
      const frames = testRun.latest;
      if (!testRun.expectStatus(`a set of ${original.name} (may this community or user write?)`, reply, ['noError']))
        return;
      if (!sameValue(await testRun.client.get(original), another.value ?? undefined)) {
        testRun.fail(`${original.name} does not read back as it was set`, [...frames, ...testRun.latest]);
      }
    });
    return `on ${original.name}`;
  },
};

const refusal: Test = {
  id: 'set.refusal',
  title: 'A value out of range or of the wrong type is refused',
  source: 'RFC 1157 4.1.5, RFC 3416 4.2.5',
  writes: true,
  async run(testRun, survey) {
    const subject = await harmlessSubject(testRun, survey);
    const { original, outOfRange, wrongType } = subject;
    const cases = [
      ['out of range', outOfRange, ['wrongValue', 'wrongLength']],
      ['of the wrong type', wrongType, ['wrongType']],
    ] as const;
    await keepingValue(testRun, original, async () => {
      for (const [fault, varbind, later] of cases) {
        if (!varbind) continue;
        const what = `a set of ${original.name} to a value ${fault}`;
        testRun.expectStatus(what, await testRun.set(varbind), statusesFor(testRun, ['badValue'], [...later]), 1);
        const frames = testRun.latest;
        if (await hasChanged(testRun, subject)) testRun.fail(`${what} took effect`, frames);
        await writeBack(testRun.client, original);
      }
    });
    return `on ${original.name}`;
  },
};

const unwritable: Test = {
  id: 'set.unwritable',
  title: 'A set of a read-only or absent object draws the right error',
  source: 'RFC 1157 4.1.5, RFC 3416 4.2.5',
  writes: true,
  async run(testRun, survey) {
    const fixed = steadySamples(survey).find(({ object }) => object.access === 'read-only');
    if (fixed) {
      // With the value that it has, so that a device which obeys is none the worse. readOnly misleads nobody, so it passes.
      const due = statusesFor(testRun, ['noSuchName', 'readOnly'], ['notWritable', 'noAccess']);
      testRun.expectStatus(
        `a set of the read-only ${fixed.name}`,
        await testRun.set(bindingOf(fixed, fixed.value)),
        due,
        1,
      );
    }
    if (testRun.client.quirks.silentOnMissing) return undefined;
    const what = 'a set of an unknown object';
    const reply = await unlessSilent(testRun.set(UNKNOWN));
    if (reply)
      testRun.expectStatus(
        what,
        reply,
        statusesFor(testRun, ['noSuchName'], ['notWritable', 'noCreation', 'noAccess']),
        1,
      );
    else testRun.fail(`${what} drew no reply`);
    return undefined;
  },
};

const atomic: Test = {
  id: 'set.all-or-nothing',
  title: 'A set that is refused changes nothing',
  source: 'RFC 1157 4.1.5',
  writes: true,
  async run(testRun, survey) {
    if (testRun.client.quirks.maxVarbinds === 1) throw new Skip('the quirk max-varbinds=1 was given');
    const subject = await harmlessSubject(testRun, survey);
    const { original, another, wrongType } = subject;
    const spoilers = { 'an unknown object': UNKNOWN, 'a value of the wrong type': wrongType };
    await keepingValue(testRun, original, async () => {
      for (const [spoiler, varbind] of Object.entries(spoilers)) {
        const reply = await unlessSilent(testRun.set(another, varbind));
        const frames = testRun.latest;
        if (await hasChanged(testRun, subject)) {
          testRun.fail(`${original.name} was changed by a set that also had ${spoiler}`, [
            ...frames,
            ...testRun.latest,
          ]);
        } else if (reply?.errorStatus === ERROR_STATUS.noError)
          testRun.fail(`a set that had ${spoiler} drew noError`, frames);
        await writeBack(testRun.client, original);
      }
    });
    return `on ${original.name}`;
  },
};

export const SET_TESTS: readonly Test[] = [accepted, refusal, unwritable, atomic];
