import { patternSplitNumber } from '../../../../mibs/generated/ntcip1202.ts';
import type { TimingRules } from '../../rule-model.ts';
import { sectionsOf } from './sheet.ts';
import { TIMING_OBJECTS, timingOf } from './timing.ts';

export const signalTiming: TimingRules = {
  settings: TIMING_OBJECTS,
  readOnly: [patternSplitNumber],
  sheetOf(values) {
    const timing = timingOf(values);
    const patterns = timing.patterns.map(({ row, splits }) => ({ ...row, splits }));
    return { record: { ...timing, patterns }, sections: sectionsOf(timing) };
  },
};
