import * as dms from '../../../mibs/generated/ntcip1203.ts';
import { Refusal, type Registry, type ValueReader } from '../../../mibs/registry/index.ts';
import type { Diagnosis } from './diagnosis.ts';
import { BRIGHTNESS_LEVELS, decodeSteps, FULL_SCALE } from './dimmer.ts';
import type { Sign } from './sign.ts';

const MODE = dms.dmsIllumControl.syntax.labels;

/** NTCIP 1203 5.8. */
export function serveBrightness(registry: Registry<Sign>): void {
  registry
    .scalar(dms.dmsIllumMaxPhotocellLevel, () => FULL_SCALE)
    .scalar(dms.dmsIllumPhotocellLevelStatus, (sign) => sign.sensors.light ?? 0)
    .scalar(dms.dmsIllumNumBrightLevels, () => BRIGHTNESS_LEVELS)
    .scalar(dms.dmsIllumBrightLevelStatus, (sign) => (sign.sensors.critical ? 0 : sign.dimmer.level))
    .scalar(dms.dmsIllumLightOutputStatus, (sign) => sign.lightOutput)
    .scalar(
      dms.dmsIllumBrightnessValuesError,
      (sign) => dms.dmsIllumBrightnessValuesError.syntax.labels[sign.diagnosis.brightness],
    )
    .stored(dms.dmsIllumControl, {
      check(sign, mode, _, change) {
        if (mode === MODE.other || mode === MODE.timer) throw Refusal.badValue('brightness is by photocell or manual');
        if (mode === MODE.photocell || mode === sign.values.get(dms.dmsIllumControl)) return;
        // 5.8.1: manual control starts from the present level, unless this same set gives one.
        change.verify(() => {
          if (change.positionOf(dms.dmsIllumManLevel) > 0) return;
          change.values.put(dms.dmsIllumManLevel, Math.min(sign.dimmer.level, highestManualLevel(change.values)));
        });
      },
    })
    .stored(dms.dmsIllumManLevel, {
      check: (_, level, __, change) =>
        change.verify(() => {
          const highest = highestManualLevel(change.values);
          if (level > highest) throw Refusal.badValue(`the highest brightness level is ${highest}`);
        }),
    })
    .stored(dms.dmsIllumBrightnessValues, {
      check({ diagnosis }, table) {
        diagnosis.brightness = faultOfTable(table);
        if (diagnosis.brightness !== 'none') throw Refusal.genErr(`bad brightness table: ${diagnosis.brightness}`);
      },
    })
    .onChange((sign) => sign.adjustLight());
}

function highestManualLevel(values: ValueReader): number {
  const indexed = values.get(dms.dmsIllumControl) === MODE.manualIndexed;
  return indexed ? values.get(dms.dmsIllumBrightnessValues)[0] : BRIGHTNESS_LEVELS;
}

/** 5.8.8 */
function faultOfTable(table: Uint8Array): Diagnosis['brightness'] {
  if (table[0] > BRIGHTNESS_LEVELS) return 'tooManyLevels';
  if (!table[0] || table.length !== 1 + 6 * table[0]) return 'invalidData';
  const steps = decodeSteps(table);
  if (steps.some(({ down, up }) => down > up)) return 'invalidData';
  const pairs = steps.slice(1).map((upper, i) => ({ lower: steps[i], upper }));
  if (pairs.some(({ lower, upper }) => upper.output < lower.output || upper.down < lower.down || upper.up < lower.up)) {
    return 'negativeSlope';
  }
  const uncovered = steps[0].down > 0 || steps[steps.length - 1].up < FULL_SCALE;
  return uncovered || pairs.some(({ lower, upper }) => upper.down > lower.up + 1) ? 'photocellGap' : 'none';
}
