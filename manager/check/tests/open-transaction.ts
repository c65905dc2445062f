import { dbCreateTransaction } from '../../../mibs/generated/ntcip1201.ts';
import { describeValue } from '../../client/present.ts';
import { samplesOf } from '../../conformance/survey.ts';
import { Skip, type Test } from '../../conformance/test-run.ts';

export const openTransaction: Test = {
  id: 'device.transaction',
  title: 'No database transaction is left open',
  source: 'NTCIP 1201 2.3.1',
  run(testRun, survey) {
    const state = samplesOf(survey, dbCreateTransaction).at(0);
    if (!state) throw new Skip('the device has no transactions');
    if (state.value === dbCreateTransaction.syntax.labels.normal) return undefined;
    const consequence = 'so sets of the database are buffered or refused, and do not take effect';
    testRun.warn(`a transaction is open (${state.name} is ${describeValue(state)}), ${consequence}`, state.frames);
    return undefined;
  },
};
