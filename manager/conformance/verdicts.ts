import type { MibObject } from '../../mibs/model.ts';
import { labelOf } from '../../mibs/syntax.ts';

/** A warning is for a state that someone may have chosen, and a failure for something broken. */
export type Verdict = readonly [severity: 'fail' | 'warn', text: string];
export type Judge = (value: number, object: MibObject) => readonly Verdict[];

export const fail = (text: string): Verdict => ['fail', text];
export const warn = (text: string): Verdict => ['warn', text];

export function bits(verdicts: Readonly<Record<number, Verdict>>): Judge {
  return (value) => Object.entries(verdicts).flatMap(([bit, verdict]) => (value & (1 << Number(bit)) ? [verdict] : []));
}

/** By label or, where the MIB has none, by number. */
export function states(verdicts: Readonly<Record<string, Verdict | undefined>>): Judge {
  return (value, { syntax }) => {
    const verdict = verdicts[labelOf(syntax, value) ?? value];
    return verdict ? [verdict] : [];
  };
}
