import { dbCreateTransaction } from '../../../mibs/generated/ntcip1201.ts';
import { sameValue } from '../../../mibs/syntax.ts';
import type { Client } from '../../client/client.ts';
import { describeValue } from '../../client/present.ts';
import { discardTransaction, inTransaction } from '../../dialogs/transaction.ts';
import { samplesOf } from '../survey.ts';
import { Skip, type Test, type TestRun } from '../test-run.ts';
import { puttingBack, writeBack } from './put-back.ts';
import { bindingOf, idleDayPlanEvent, type Subject } from './subjects.ts';

const { normal, transaction, verify } = dbCreateTransaction.syntax.labels;

export const transactions: Test = {
  id: 'set.transactions',
  title: 'A transaction buffers, discards and commits',
  source: 'NTCIP 1201 2.3.1',
  writes: true,
  async run(trial, survey) {
    const { client } = trial;
    if (samplesOf(survey, dbCreateTransaction).length === 0) throw new Skip('the device has no transactions');
    if ((await client.get(dbCreateTransaction)) !== normal) throw new Skip("someone else's transaction is open");
    const subject = await idleDayPlanEvent(trial, survey);
    if (!subject) throw new Skip('the device has no database object that is harmless to write');
    const { original } = subject;
    const control = client.resolve(dbCreateTransaction);
    // Only a transaction that this test opened is its to discard.
    let ours = false;
    const work = async (): Promise<void> => {
      const early = await trial.set(bindingOf(control, verify));
      ours = early.errorStatus === 0;
      if (!trial.expectStatus('verify outside a transaction', early, ['badValue', 'inconsistentValue', 'wrongValue']))
        return;
      ours = true;
      ours = trial.expectStatus('opening a transaction', await trial.set(bindingOf(control, transaction)), ['noError']);
      if (!ours) return;
      await checkDiscard(trial, subject);
      ours = false;
      await checkCommit(trial, subject);
    };
    const undo = async (calm: Client): Promise<void> => {
      if (ours) await discardTransaction(calm);
      await writeBack(calm, original);
    };
    await puttingBack(trial, `the transaction, or ${original.name}, which was ${describeValue(original)}`, work, undo);
    return `on ${original.name}`;
  },
};

async function checkDiscard(trial: TestRun, { original, another }: Subject): Promise<void> {
  const { client } = trial;
  trial.expectStatus(`a set of ${original.name} in a transaction`, await trial.set(another), ['noError']);
  await client.set([[dbCreateTransaction, normal]]);
  if (!sameValue(await client.get(original), original.value))
    trial.fail(`${original.name} changed although the transaction was discarded`);
}

async function checkCommit(trial: TestRun, { original, another }: Subject): Promise<void> {
  const { client } = trial;
  await inTransaction(client, () => trial.set(another));
  if (!sameValue(await client.get(original), another.value ?? undefined))
    trial.fail(`${original.name} did not change although the transaction was committed`);
}
