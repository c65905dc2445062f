import * as asc from '../../../mibs/generated/ntcip1202.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import * as ess from '../../../mibs/generated/ntcip1204.ts';
import type { MibObject } from '../../../mibs/model.ts';
import { labelOf } from '../../../mibs/syntax.ts';
import { sweep } from '../../dialogs/sweep.ts';
import { DEFAULT_ROWS, samplesOf } from '../survey.ts';
import { Skip, type Test } from '../test-run.ts';

/** A warning is for a state that someone may have chosen, and a failure for something broken. */
type Verdict = readonly [severity: 'fail' | 'warn', text: string];
type Judge = (value: number, object: MibObject) => readonly Verdict[];

const fail = (text: string): Verdict => ['fail', text];
const warn = (text: string): Verdict => ['warn', text];

function bits(verdicts: Readonly<Record<number, Verdict>>): Judge {
  return (value) => Object.entries(verdicts).flatMap(([bit, verdict]) => (value & (1 << Number(bit)) ? [verdict] : []));
}

/** By label or, where the MIB has none, by number. */
function states(verdicts: Readonly<Record<string, Verdict | undefined>>): Judge {
  return (value, { syntax }) => {
    const verdict = verdicts[labelOf(syntax, value) ?? value];
    return verdict ? [verdict] : [];
  };
}

const DETECTOR = bits({
  0: fail('the detector shows no activity'),
  1: fail('the detector is stuck on'),
  2: fail('the detector is erratic'),
  3: fail('the detector does not communicate'),
  4: fail('the detector is wrongly configured'),
  7: fail('the detector has a fault'),
});

const SENSOR = states({
  noResponse: fail('the sensor does not respond'),
  cutCable: fail("the sensor's cable is cut"),
  shortCircuit: fail('the sensor has a short circuit'),
  dirtyLens: warn("the sensor's lens is dirty"),
});

const INDICATORS: readonly (readonly [MibObject, Judge])[] = [
  [
    asc.unitFlashStatus,
    states({
      mmu: fail('the conflict monitor has put the signal in flash'),
      faultMonitor: fail('a fault of the controller has put the signal in flash'),
      localManual: warn('the signal was put in flash at the cabinet'),
    }),
  ],
  [
    asc.unitAlarmStatus1,
    bits({
      0: fail('cycle fault'),
      1: fail('coordination fault'),
      2: fail('coordination failure'),
      3: fail('cycle failure'),
    }),
  ],
  [asc.vehicleDetectorAlarms, DETECTOR],
  [asc.pedestrianDetectorAlarms, DETECTOR],
  [asc.alarmGroupState, (value) => (value ? [warn('an alarm input is on')] : [])],
  [
    dms.shortErrorStatus,
    bits({
      0: fail('the sign has an error of its own kind'),
      1: warn('the sign has lost communications'),
      2: fail('power error'),
      3: fail('an attached device has failed'),
      4: fail('lamp error'),
      5: fail('pixel error'),
      6: fail('photocell error'),
      7: warn('a message could not be shown'),
      8: fail('controller error'),
      9: warn('temperature warning'),
      10: fail('climate control error'),
      11: fail('critical temperature'),
      12: fail('drum error'),
      13: warn('a door is open'),
      14: warn('humidity warning'),
    }),
  ],
  [dms.dmsControlMode, states({ local: warn('the sign is under local control') })],
  [ess.essStatus, states({ 1: fail('watchdog failure'), 2: fail('power error'), 3: fail('a sensor has failed') })],
  [ess.essDoorStatus, states({ 1: warn('a door is open') })],
  [ess.essPavementSensorError, SENSOR],
  [ess.essSubSurfaceSensorError, SENSOR],
];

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
