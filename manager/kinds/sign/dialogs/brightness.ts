import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { nameOf, SignError } from './errors.ts';
import { failureOf } from './row-state.ts';
import { inRange, isRejection, lacking, percentOf, writeSetting } from './settings.ts';
import { checkRange } from './store.ts';

const CONTROL = dms.dmsIllumControl.syntax.labels;
/** v01 has only `manual`. A later sign has one or both of the others (NTCIP 1203 5.8.1). */
const MANUAL_MODES = [CONTROL.manualDirect, CONTROL.manual, CONTROL.manualIndexed];

/** Whatever the sign lacks, or gives out of range, is null. */
export interface SignBrightness {
  /** `photocell`, `timer`, `manual`, `manualDirect` or `manualIndexed`. */
  readonly control: string | null;
  /** From 0, which is dark, to `levels`. */
  readonly level: number | null;
  readonly levels: number | null;
  /** In percent. */
  readonly lightOutput: number | null;
}

export async function readBrightness(client: Client): Promise<SignBrightness> {
  const [control, level, levels, output] = await client.getOptional([
    dms.dmsIllumControl,
    dms.dmsIllumBrightLevelStatus,
    dms.dmsIllumNumBrightLevels,
    dms.dmsIllumLightOutputStatus,
  ]);
  if (control === undefined && level === undefined) throw await lacking(client, 'brightness control');
  return {
    control: nameOf(dms.dmsIllumControl, control) ?? null,
    level: inRange(dms.dmsIllumBrightLevelStatus, level),
    levels: inRange(dms.dmsIllumNumBrightLevels, levels),
    lightOutput: percentOf(inRange(dms.dmsIllumLightOutputStatus, output), 65535),
  };
}

/** Holds the sign at a level, or hands its brightness back to the photocells or a timer. */
export async function setBrightness(client: Client, to: number | 'photocell' | 'timer'): Promise<SignBrightness> {
  const [control, levels] = await client.getOptional([dms.dmsIllumControl, dms.dmsIllumNumBrightLevels]);
  if (control === undefined) throw await lacking(client, 'brightness control');
  if (typeof to === 'number') {
    checkRange("this sign's brightness level", to, 0, inRange(dms.dmsIllumNumBrightLevels, levels) || 255);
    // The mode goes first, because entering it overwrites the manual level with the level in force.
    await enterMode(client, 'manual', MANUAL_MODES, control);
    try {
      await writeSetting(client, dms.dmsIllumManLevel, to);
    } catch (error) {
      // Otherwise the sign would stay at this hour's brightness through the night.
      if (isRejection(error)) await failureOf(client.set([[dms.dmsIllumControl, control]], { idempotent: true }));
      throw error;
    }
  } else await enterMode(client, to, [CONTROL[to]], control);
  return readBrightness(client);
}

/** Takes the first of the modes that the sign has. */
async function enterMode(client: Client, name: string, modes: readonly number[], current: number): Promise<void> {
  let cause: unknown;
  for (const mode of modes) {
    try {
      if (mode !== current) await writeSetting(client, dms.dmsIllumControl, mode);
      return;
    } catch (error) {
      if (!isRejection(error)) throw error;
      cause = error;
    }
  }
  if (cause instanceof SignError && cause.fault === 'localMode') throw cause;
  const why = cause instanceof Error ? `: ${cause.message}` : '';
  throw new SignError('wrong-state', `the sign would not go under ${name} control of brightness${why}`, { cause });
}
