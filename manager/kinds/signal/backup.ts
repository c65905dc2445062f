import { kitPreemptsKeptEnabled } from '../../../mibs/generated/kit.ts';
import * as asc from '../../../mibs/generated/ntcip1202.ts';
import type { BackupRules } from '../rule-model.ts';
import { PREEMPT_ENABLED } from './dialogs/conditions.ts';

/** A file with fewer is a patch, which says nothing of the rest. */
const PREEMPTS = 8;

const object = kitPreemptsKeptEnabled;
const NONE_KEPT = { name: `${object.name}.0`, oid: `${object.oid}.0`, object, value: 0 };

// The kit's own controller takes a preempt that is written without bit 4 for one of v02, and keeps it enabled.
export const signalBackup: BackupRules = {
  companions: [asc.preemptControl, asc.preemptTrackPhase, asc.preemptDwellPhase, asc.preemptCyclingPhase].map((of) => ({
    object,
    of,
  })),
  // In a whole backup of a v03 controller, a preempt without the bit was really disabled.
  implied(settings) {
    const valuesOf = (wanted: { readonly oid: string }): unknown[] =>
      settings.filter((setting) => setting.object.oid === wanted.oid).map(({ value }) => value);
    const controls = valuesOf(asc.preemptControl).map(Number);
    const isV03 = valuesOf(asc.phaseMaximum3).length > 0 || controls.some((value) => value & PREEMPT_ENABLED);
    return isV03 && controls.length >= PREEMPTS && valuesOf(object).length === 0 ? [NONE_KEPT] : [];
  },
};
