import { toOctets } from '../../../codec/text/octets.ts';
import { dynObjConfigOwner, dynObjConfigStatus, dynObjVariable } from '../../../mibs/generated/ntcip1103.ts';
import type { MibValue } from '../../../mibs/model.ts';
import type { Client } from '../../client/client.ts';
import { at, type Instance } from '../../client/objects.ts';
import { samplesOf } from '../../conformance/survey.ts';
import { readSlots, STATUS } from '../../poll/table.ts';
import { Skip, type Test } from '../../conformance/test-run.ts';
import { checkUndefined, compareStmp } from './protocols.ts';
import { puttingBack } from '../../conformance/put-back.ts';
import { variedSamples } from './samples.ts';
import { bindingOf } from './subjects.ts';

const MEMBERS = 8;
const OWNER = toOctets('ntcip-kit check');

export const dynamicObjects: Test = {
  id: 'set.dynamic-objects',
  title: 'A free dynamic object follows its state machine',
  source: 'NTCIP 1103 5.2.4.1',
  writes: true,
  async run(testRun, survey) {
    if (testRun.client.quirks.stmp === false) throw new Skip('the quirk stmp=no was given');
    if (samplesOf(survey, dynObjConfigStatus).length === 0) throw new Skip('the device has no dynamic objects');
    const number = (await readSlots(testRun.client)).findLast((slot) => slot.status === STATUS.invalid)?.number;
    if (number === undefined) throw new Skip('every dynamic object is in use');
    const members = variedSamples(survey, MEMBERS);
    const status = at(dynObjConfigStatus, number);
    const takes = async (what: string, instance: Instance, value: MibValue): Promise<boolean> =>
      testRun.expectStatus(what, await testRun.set(bindingOf(instance, value)), ['noError']);
    const refuses = async (what: string, instance: Instance, value: MibValue): Promise<void> => {
      if ((await testRun.set(bindingOf(instance, value))).errorStatus === 0) testRun.fail(`${what} was allowed`);
    };
    // If another manager takes the slot first, it is not this test's to clear.
    let ours = true;
    const work = async (): Promise<void> => {
      await refuses('going from invalid straight to valid', status, STATUS.valid);
      ours = await takes('going from invalid to underCreation', status, STATUS.underCreation);
      if (!ours) return;
      await takes('naming the owner', at(dynObjConfigOwner, number), OWNER);
      for (const [i, { name, oid }] of members.entries()) {
        if (!(await takes(`making ${name} a member`, at(dynObjVariable, number, i + 1), oid))) return;
      }
      if (!(await takes('going from underCreation to valid', status, STATUS.valid))) return;
      const answers = await compareStmp(testRun, number, members);
      await refuses(
        'changing a member of a valid object',
        at(dynObjVariable, number, 1),
        members[members.length - 1].oid,
      );
      await refuses('going from valid to underCreation', status, STATUS.underCreation);
      if ((await takes('going from valid to invalid', status, STATUS.invalid)) && answers)
        await checkUndefined(testRun, number);
    };
    const undo = async (calm: Client): Promise<void> => {
      if (ours && (await calm.get(status)) !== STATUS.invalid)
        await calm.set([[status, STATUS.invalid]], { idempotent: true });
    };
    await puttingBack(testRun, `${status.name}, which was invalid`, work, undo);
    return `object ${number}, with ${members.length} members`;
  },
};
