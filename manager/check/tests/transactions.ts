import { dbCreateTransaction } from '../../../mibs/generated/ntcip1201.ts';
import { sameValue } from '../../../mibs/syntax.ts';
import type { Client } from '../../client/client.ts';
import { describeValue } from '../../client/present.ts';
import { samplesOf } from '../../conformance/survey.ts';
import { discardTransaction, inTransaction } from '../../dialogs/transaction.ts';
import { Skip, type Test, type TestRun } from '../../conformance/test-run.ts';
import { puttingBack, writeBack } from '../../conformance/put-back.ts';
import { bindingOf, idleDayPlanEvent, type Subject } from './subjects.ts';

const { normal, transaction, verify } = dbCreateTransaction.syntax.labels;

export const transactions: Test = {
  id: 'set.transactions',
  title: 'A transaction buffers, discards and commits',
  source: 'NTCIP 1201 2.3.1',
  writes: true,
  async run(testRun, survey) {
    const { client } = testRun;
    if (samplesOf(survey, dbCreateTransaction).length === 0) throw new Skip('the device has no transactions');
    if ((await client.get(dbCreateTransaction)) !== normal) throw new Skip("someone else's transaction is open");
    const subject = await idleDayPlanEvent(testRun, survey);
    if (!subject) throw new Skip('the device has no database object that is harmless to write');
    const { original } = subject;
    const control = client.resolve(dbCreateTransaction);
    // Only a transaction that this test opened is its to discard.
    let ours = false;
    const work = async (): Promise<void> => {
      const early = await testRun.set(bindingOf(control, verify));
      ours = early.errorStatus === 0;
      if (!testRun.expectStatus('verify outside a transaction', early, ['badValue', 'inconsistentValue', 'wrongValue']))
        return;
      ours = true;
      ours = testRun.expectStatus('opening a transaction', await testRun.set(bindingOf(control, transaction)), [
        'noError',
      ]);
      if (!ours) return;
      await checkDiscard(testRun, subject);
      ours = false;
      await checkCommit(testRun, subject);
    };
    const undo = async (calm: Client): Promise<void> => {
      if (ours) await discardTransaction(calm);
      await writeBack(calm, original);
    };
    await puttingBack(
      testRun,
      `the transaction, or ${original.name}, which was ${describeValue(original)}`,
      work,
      undo,
    );
    return `on ${original.name}`;
  },
};

async function checkDiscard(testRun: TestRun, { original, another }: Subject): Promise<void> {
  const { client } = testRun;
  testRun.expectStatus(`a set of ${original.name} in a transaction`, await testRun.set(another), ['noError']);
  await client.set([[dbCreateTransaction, normal]]);
  if (!sameValue(await client.get(original), original.value))
    testRun.fail(`${original.name} changed although the transaction was discarded`);
}

async function checkCommit(testRun: TestRun, { original, another }: Subject): Promise<void> {
  const { client } = testRun;
  await inTransaction(client, () => testRun.set(another));
  if (!sameValue(await client.get(original), another.value ?? undefined))
    testRun.fail(`${original.name} did not change although the transaction was committed`);
}
