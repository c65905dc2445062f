import { NO_BOUND } from '../../codec/spat/tscbm.ts';
import { COLOURS, shown, timesOf, UNUSED } from '../agent/kinds/signal/promises.ts';
import { each, EIGHT, OPTION, rig, type Settings } from '../agent/kinds/signal/rig.ts';

// How wide SPaT's times to change are: npx tsx test/bench/time-to-change.ts

const HOURS = 2;
const RECALL = each('phaseOptions', EIGHT, OPTION.maximumRecall);

const PLANS: Record<string, Settings> = {
  Free: {},
  'Pattern 1': { coordOperationalMode: 1 },
  'Pattern 1, with turn 1 lagging': { coordOperationalMode: 1, 'sequenceData.1.1': [2, 1, 3, 4] },
  'Free, on maximum recall': RECALL,
  'Pattern 1, on maximum recall': { ...RECALL, coordOperationalMode: 1 },
};

const COLUMNS = ['phases green', 'phases red, called', 'phases red', 'crossings red, called'];

function measure(settings: Settings) {
  const signal = rig(settings, { traffic: 'random', record: false });
  const { device } = signal;
  const widths = new Map(COLUMNS.map((column) => [column, [] as number[]]));
  signal.run(600);
  device.watch(() => {
    const times = timesOf(signal);
    const { vehicleCalls, pedestrianCalls } = device.controller.sequencer;
    for (const kind of ['phases', 'crossings'] as const) {
      times[kind].forEach((time, i) => {
        if (time === UNUSED) return;
        const colour = COLOURS[shown(signal, kind, i)];
        const called = colour === 'red' && ((kind === 'phases' ? vehicleCalls : pedestrianCalls) >> i) & 1;
        const width = time.most === NO_BOUND ? Infinity : (time.most - time.least) / 10;
        widths.get(`${kind} ${colour}${called ? ', called' : ''}`)?.push(width);
      });
    }
  });
  signal.run(HOURS * 3600);
  return [...widths.values()].map((all) => {
    const bounded = all.filter(Number.isFinite).sort((a, b) => a - b);
    if (bounded.length === 0) return all.length === 0 ? 'none' : '0%';
    return `${Math.floor((100 * bounded.length) / all.length)}%, ${bounded[bounded.length >> 1].toFixed(1)} s`;
  });
}

console.log("| Plan | Green | Red, called | Red, not called | Don't Walk, called |\n|---|---|---|---|---|");
for (const [name, settings] of Object.entries(PLANS)) console.log(`| ${[name, ...measure(settings)].join(' | ')} |`);
