import type { Origin } from './origin.ts';
import type { Rate } from '../../host/rate-limit.ts';
import { SourceList } from './sources.ts';

/**
 * Which tags a set may give a number: `exact` only the MIB's; `unsigned` also any other numeric tag where the object
 * is a Counter, a Gauge or an INTEGER beyond 31 bits, which managers disagree on; `numeric` any numeric tag anywhere.
 */
export type SetTags = 'exact' | 'unsigned' | 'numeric';

export interface PolicyOptions {
  /** Each is on unless set to false. */
  readonly protocols?: { readonly [P in 'snmpV1' | 'snmpV2c' | 'stmp' | 'sfmp']?: boolean };
  /** Lets `public` and `administrator` be used on an address other than loopback. */
  readonly allowFactoryCommunities?: boolean;
  /** The addresses and networks that STMP is taken from. With no list: anyone on loopback, and no one elsewhere. */
  readonly stmpSources?: readonly string[];
  /** Refuses every STMP set. */
  readonly stmpReadOnly?: boolean;
  /** For each source. Unless given, there is none on loopback and `DEFAULT_RATE` elsewhere. */
  readonly rate?: Rate | 'none';
  readonly maxPacketSize?: number;
  readonly maxRepetitions?: number;
  readonly setTags?: SetTags;
}

export const DEFAULT_RATE: Rate = { perSecond: 1000, burst: 2000 };

/** What an agent takes, from whom, and how much. Any number of agents can share one. */
export class Policy {
  readonly protocols: Readonly<Record<'snmpV1' | 'snmpV2c' | 'stmp' | 'sfmp', boolean>>;
  readonly allowFactoryCommunities: boolean;
  readonly stmpReadOnly: boolean;
  readonly maxPacketSize: number;
  readonly maxRepetitions: number;
  readonly setTags: SetTags;
  readonly #stmpSources: SourceList | undefined;
  readonly #rate: Rate | 'none' | undefined;

  constructor(options: PolicyOptions = {}) {
    const { snmpV1 = true, snmpV2c = true, stmp = true, sfmp = true } = options.protocols ?? {};
    this.protocols = { snmpV1, snmpV2c, stmp, sfmp };
    this.allowFactoryCommunities = options.allowFactoryCommunities ?? false;
    this.stmpReadOnly = options.stmpReadOnly ?? false;
    this.maxPacketSize = options.maxPacketSize ?? 8192;
    this.maxRepetitions = options.maxRepetitions ?? 100;
    this.setTags = options.setTags ?? 'unsigned';
    this.#stmpSources = options.stmpSources && new SourceList(options.stmpSources);
    this.#rate = options.rate;
  }

  get usesCommunities(): boolean {
    return this.protocols.snmpV1 || this.protocols.snmpV2c || this.protocols.sfmp;
  }

  takesStmpFrom({ source, exposed }: Origin): boolean {
    return this.#stmpSources && source !== undefined ? this.#stmpSources.has(source) : !exposed;
  }

  rateFor({ exposed }: Origin): Rate | undefined {
    if (this.#rate === undefined) return exposed ? DEFAULT_RATE : undefined;
    return this.#rate === 'none' ? undefined : this.#rate;
  }
}
