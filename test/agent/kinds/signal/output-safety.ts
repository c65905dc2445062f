import type { Random } from '../../../../agent/emulator/random.ts';
import { kitPhaseOpposingPhase } from '../../../../mibs/generated/kit.ts';
import * as asc from '../../../../mibs/generated/ntcip1202.ts';
import { mask, members, type Rig, type Settings } from './rig.ts';

const TYPE = asc.overlapType.syntax.labels;

/** An overlap of any type: half the time on a left turn and its opposing through phase, and otherwise on anything. */
export function randomOverlap(row: number, random: Random, phases: (most: number) => number[]): Settings {
  const type = random.integer(TYPE.normal, TYPE.minusGreenYellowAlternate);
  const turn = 2 * random.integer(0, 3) + 1;
  const usual = random.chance(0.5);
  return {
    [`overlapType.${row}`]: type,
    [`overlapIncludedPhases.${row}`]: usual ? [turn + 1] : [...new Set(phases(3))],
    [`overlapModifierPhases.${row}`]: usual ? [turn] : [...new Set(phases(2))],
    [`channelControlType.${12 + row}`]: type === TYPE.pedestrianNormal ? 'pedOverlap' : 'overlap',
  };
}

/** A second judge of overlaps beside the conflict monitor. It holds their channels against the phases themselves. */
export function refereeOverlaps({ device, clock, emulator }: Rig, faults: string[]) {
  let last = emulator.outputs;
  /** Arrows that were guarded when they last flashed. */
  let watched = 0;
  device.watch(() => {
    const { outputs } = emulator;
    if (outputs === last || outputs.flash) return;
    last = outputs;
    const { display, plan } = device.controller;
    const { values } = plan;
    const permits = (a: number, b: number) => a === b || values.get(asc.phaseConcurrency, [a]).includes(b);
    for (let row = 1; row <= 4; row++) {
      const type = values.get(asc.overlapType, [row]);
      const included = [...values.get(asc.overlapIncludedPhases, [row])];
      if (!(mask(...included) & plan.having.enabled)) continue;
      const modifiers = [...values.get(asc.overlapModifierPhases, [row])];
      const fault = (text: string) => faults.push(`${clock.now() / 1000} s: overlap ${row} of type ${type} ${text}`);
      const shown = outputs.flashing! & mask(12 + row) ? 'flashing' : emulator.lamp(12 + row);
      const arrow = type >= TYPE.fYAThreeSection && type <= TYPE.fRAFourSection;
      const minus = type === TYPE.minusGreenYellow || type === TYPE.minusGreenYellowAlternate;
      const modifierGreen = (display.greens & mask(...modifiers)) !== 0;
      const turning = shown === 'green' || shown === 'dark';
      if (minus && modifierGreen && shown !== 'red') fault(`was ${shown} against its modifier`);
      if (arrow && modifierGreen !== turning) fault(`was ${shown}, unlike its turn`);
      const oncoming = members(plan.having.enabled).map((phase) => values.get(kitPhaseOpposingPhase, [phase]));
      const guarded = arrow && included.some((phase) => oncoming.includes(phase));
      if (!guarded || shown !== 'yellow') watched &= ~mask(row);
      if (guarded && shown === 'flashing') watched |= mask(row);
      if (watched & mask(row) && shown === 'yellow' && display.greens & mask(...included)) fault('was a yellow trap');
      const own = arrow ? (turning ? modifiers : [...included, ...modifiers]) : included;
      const rival = members(display.greens | display.walks).find((phase) => !own.some((it) => permits(it, phase)));
      if (rival && shown !== 'red') fault(`was ${shown} with phase ${rival}`);
    }
  });
}
