import { samplesOf } from '../../conformance/survey.ts';
import { sweep } from '../../dialogs/sweep.ts';
import { CHECK_RULES } from '../../kinds/rules.ts';
import { DEFAULT_ROWS } from '../survey.ts';
import { Skip, type Test } from '../../conformance/test-run.ts';

const INDICATORS = CHECK_RULES.flatMap(({ indicators }) => indicators);

export const health: Test = {
  id: 'device.health',
  title: 'The device reports no fault of its hardware',
  source: 'the MIB',
  async run(testRun, survey) {
    const present = INDICATORS.filter(([object]) => samplesOf(survey, object).length > 0);
    if (present.length === 0) throw new Skip('the device has no status objects that this test knows');
    for (const [object, judge] of present) {
      const report = (name: string, value: unknown, frames = testRun.latest): void => {
        if (typeof value !== 'number') return;
        for (const [severity, text] of judge(value, object)) testRun[severity](`${text} (${name} is ${value})`, frames);
      };
      const samples = samplesOf(survey, object);
      // The survey may have stopped short of the last detector.
      if (samples.length === (testRun.options.rows ?? DEFAULT_ROWS) && object.column) {
        await sweep(testRun.client, [object.oid], { onReading: ({ name, value }) => report(name, value) });
      } else for (const { name, value, frames } of samples) report(name, value, frames);
    }
    return undefined;
  },
};
