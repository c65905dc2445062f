import { InputError } from '../../codec/errors.ts';

/** Settings for a device that departs from the standards. */
export interface Quirks {
  /** Request-ids cycle from 1 to this. Some signs return an id above 127 as a negative number. */
  readonly maxRequestId?: number;
  /** The most objects in one SNMP request. Gets are split to fit; sets only when the caller allows it. */
  readonly maxVarbinds?: number;
  /**
   * Whether a UDP reply may come from another port of the same host. `auto` allows it where the request-id proves
   * whose reply it is; `any` allows it for STMP and SFMP too, if no other device is on that host.
   */
  readonly replyPort?: 'same' | 'auto' | 'any';
  /** With `any`, a UDP reply that has the right request-id may come from another host, as it may with Net-SNMP. */
  readonly replyAddress?: 'same' | 'any';
  /** Set it to true to refuse a reply whose community name is not the one that was sent. */
  readonly checkCommunity?: boolean;
  /** The device does not answer at all for an object that it lacks. */
  readonly silentOnMissing?: boolean;
  /** Objects or nodes that are never asked for. They count as absent. */
  readonly skip?: readonly string[];
  /** Objects that must be set with the INTEGER tag, whatever the MIB says. */
  readonly setAsInteger?: readonly string[];
  /** The device returns some numbers as octet strings, high octet first. */
  readonly numbersAsOctets?: boolean;
  /** Set it to false to poll by SNMP only. */
  readonly stmp?: boolean;
  /** Quiet time before each frame, for a modem or a two-wire line that is slow to turn round. */
  readonly turnaroundMs?: number;
  /** Some PMPP stations ignore a poll that has no protocol identifier. */
  readonly pollFrame?: 'bare' | 'with-ipi';
}

/** What is known of one maker's devices. A kind keeps its makers' profiles in its own folder. */
export interface Profile {
  readonly name: string;
  readonly quirks: Quirks;
  /** Matches moduleMake. A profile without it applies only when it is named. */
  readonly make?: RegExp;
  /** Values of an instance that must not be written: to any firmware, or to that whose moduleVersion matches. */
  readonly harms?: readonly {
    readonly oid: string;
    readonly from: number;
    readonly to: number;
    readonly version?: RegExp;
    readonly why: string;
  }[];
}

export const GENERAL_PROFILES: readonly Profile[] = [
  {
    name: 'cautious',
    quirks: { maxRequestId: 127, maxVarbinds: 1, silentOnMissing: true, checkCommunity: false, stmp: false },
  },
  { name: 'none', quirks: {} },
];

interface Rule<T> {
  readonly expected: string;
  parse(text: string): T | undefined;
}

const YES_OR_NO: Rule<boolean> = {
  expected: 'yes or no',
  parse: (text) => (/^(yes|true|on|)$/i.test(text) ? true : /^(no|false|off)$/i.test(text) ? false : undefined),
};
const NAMES: Rule<readonly string[]> = {
  expected: 'object names joined by +',
  parse: (text) => (text === '' ? undefined : text.split('+')),
};

const RULES: { readonly [K in keyof Quirks]-?: Rule<NonNullable<Quirks[K]>> } = {
  maxRequestId: whole(2, 0x7fffffff),
  maxVarbinds: whole(1, 1000),
  replyPort: oneOf('same', 'auto', 'any'),
  replyAddress: oneOf('same', 'any'),
  checkCommunity: YES_OR_NO,
  silentOnMissing: YES_OR_NO,
  skip: NAMES,
  setAsInteger: NAMES,
  numbersAsOctets: YES_OR_NO,
  stmp: YES_OR_NO,
  turnaroundMs: whole(0, 10_000),
  pollFrame: oneOf('bare', 'with-ipi'),
};

/**
 * Reads profiles and settings as people type them. The later ones win. `chosen` is undefined unless the text settles
 * the maker, by naming one or `none`.
 */
export function readQuirks(text: string, makers: readonly Profile[]): { quirks: Quirks; chosen?: Profile[] } {
  const profiles = [...makers, ...GENERAL_PROFILES];
  const named: Profile[] = [];
  let quirks: Quirks = {};
  for (const item of text
    .replace(/\s*([=+])\s*/g, '$1')
    .split(/[\s,;]+/)
    .filter(Boolean)) {
    const profile = profiles.find(({ name }) => plain(name) === plain(item));
    if (profile && profile.name !== 'cautious' && !named.includes(profile)) named.push(profile);
    quirks = { ...quirks, ...(profile?.quirks ?? parseSetting(item, profiles)) };
  }
  return { quirks, chosen: named.length > 0 ? named : undefined };
}

/** Holds settings from code or a file to the same rules as typed ones. */
export function checkQuirks(quirks: Quirks): Quirks {
  for (const [name, value] of Object.entries(quirks)) {
    if (value === undefined || (Array.isArray(value) && value.length === 0)) continue;
    parseSetting(`${name}=${String(value)}`, GENERAL_PROFILES);
  }
  return quirks;
}

function parseSetting(item: string, profiles: readonly Profile[]): Quirks {
  const [name, ...rest] = item.split('=');
  const named = (known: string): boolean => plain(known) === plain(name);
  const [key, rule] = Object.entries(RULES).find(([known]) => named(known)) ?? [];
  if (!key || !rule) {
    const known = `the profiles are ${profiles.map((profile) => profile.name).join(', ')}`;
    const settings = `the settings are ${Object.keys(RULES).map(dashed).join(', ')}`;
    throw new InputError('bad-quirk', `there is no quirk "${name}"; ${known}, and ${settings}`);
  }
  const value = rule.parse(rest.join('='));
  if (value === undefined) throw new InputError('bad-quirk', `the quirk ${dashed(key)} takes ${rule.expected}`);
  return { [key]: value };
}

function whole(min: number, max: number): Rule<number> {
  return {
    expected: `a number from ${min} to ${max}`,
    parse: (text) => (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max ? Number(text) : undefined),
  };
}

function oneOf<T extends string>(...choices: T[]): Rule<T> {
  return {
    expected: `one of ${choices.join(', ')}`,
    parse: (text) => choices.find((choice) => choice === text.toLowerCase()),
  };
}

function plain(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

function dashed(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
