import type { Rule } from './asn1/rule.ts';
import { InputError } from './errors.ts';

export type AnyRule = Rule<Uint8Array> | Rule<string>;

const LOADERS = {
  'ntcip-oer': async () => (await import('./oer/index.ts')).ntcipOer,
  oer: async () => (await import('./oer/index.ts')).oer,
  coer: async () => (await import('./oer/index.ts')).coer,
  ber: async () => (await import('./ber/index.ts')).ber,
  cer: async () => (await import('./ber/index.ts')).cer,
  der: async () => (await import('./ber/index.ts')).der,
  per: async () => (await import('./per/index.ts')).per,
  uper: async () => (await import('./per/index.ts')).uper,
  xer: async () => (await import('./xer/index.ts')).xer,
  cxer: async () => (await import('./xer/index.ts')).cxer,
  jer: async () => (await import('./jer/index.ts')).jer,
  gser: async () => (await import('./gser/index.ts')).gser,
  axdr: async () => (await import('./axdr/index.ts')).axdr,
  ecn: async () => (await import('./ecn/index.ts')).ecn,
  asn1: async () => (await import('./asn1/notation/rule.ts')).valueNotation,
} as const;

export type RuleName = keyof typeof LOADERS;

export const RULE_NAMES = Object.keys(LOADERS) as readonly RuleName[];

/** Loads one rule, and no other, by its name in any letter case. */
export function loadRule<N extends RuleName>(name: N): Promise<Awaited<ReturnType<(typeof LOADERS)[N]>>>;
export function loadRule(name: string): Promise<AnyRule>;
export async function loadRule(name: string): Promise<AnyRule> {
  const known = RULE_NAMES.find((rule) => rule === name.toLowerCase());
  if (!known) throw new InputError('unknown-rule', `"${name}" is not a rule; choose from ${RULE_NAMES.join(', ')}`);
  return LOADERS[known]();
}
