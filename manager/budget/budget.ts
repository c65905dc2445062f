import { InputError } from '../../codec/errors.ts';
import { encodePmpp, IPI_T2, PMPP_CONTROL } from '../../codec/ntcip/pmpp/frame.ts';
import type { Protocol } from '../../codec/ntcip/protocol.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import type { MibValue } from '../../mibs/model.ts';
import { Names, type ObjectRef } from '../client/objects.ts';
import { DEFAULT_BATCH_SIZE } from '../client/read.ts';
import { type Exchange, type Item, sfmpExchanges, snmpExchanges, stmpCarries, stmpExchanges } from './exchanges.ts';
import { itemOf, varies } from './values.ts';

export const MAX_DROPS = 255;
export const MAX_OBJECTS = 1000;
export const MAX_STRING_OCTETS = 1024;
export const DEFAULT_STRING_OCTETS = 32;
const MAX_MEMBERS = 255;
const DAY_MS = 86_400_000;

const EXCHANGES = { snmp: snmpExchanges, sfmp: sfmpExchanges, stmp: stmpExchanges };

export interface BudgetOptions {
  readonly baud: number;
  /** Devices on the line, at drops 1 and up. 1 unless told. */
  readonly drops?: number;
  /** How often each is to be polled. 1000 unless told. */
  readonly everyMs?: number;
  /** With the start, parity and stop bits. 10 unless told. */
  readonly bitsPerOctet?: number;
  /** From the end of a request to the start of its reply: the device's work and its modem's key-up. 0 unless told. */
  readonly replyDelayMs?: number;
  /** From the end of a reply to the start of the next request. 0 unless told. */
  readonly turnaroundMs?: number;
  /** Only its length matters, and to SFMP, whether it is `public`. */
  readonly community?: string | Uint8Array;
  /** The most objects in an SNMP request. 20 unless told. */
  readonly maxVarbinds?: number;
  /** The most members in a dynamic object: 255 unless told, and 0 for a device with no STMP. */
  readonly maxMembers?: number;
  /** Whether each dynamic object ends with dynamicObjectTableConfigID, as a `Poller`'s does. True unless told. */
  readonly guard?: boolean;
  /** Typical values, in the order of the objects. Those left out are assumed. */
  readonly values?: readonly (MibValue | undefined)[];
  /** The length assumed for a string whose syntax leaves that open. 32 unless told. */
  readonly stringOctets?: number;
  readonly catalog?: Catalog;
}

/** One cycle, in which every drop is polled once. Octets are counted as on the line, with PMPP's framing and escapes. */
export interface CycleCost {
  readonly protocol: Protocol;
  readonly exchanges: number;
  readonly requestOctets: number;
  readonly replyOctets: number;
  readonly cycleMs: number;
  /** The share of the period that the cycle takes. */
  readonly load: number;
  readonly fits: boolean;
  /** How many such drops would fit the period. */
  readonly mostDrops: number;
  /** How much later every reply could come before the cycle overran. Negative if it already does. */
  readonly slackMs: number;
  readonly unavailable?: undefined;
}

export interface NoCycle {
  readonly protocol: Protocol;
  readonly fits: false;
  /** Why the protocol cannot carry the list. */
  readonly unavailable: string;
}

export interface Budget extends Readonly<Record<Protocol, CycleCost | NoCycle>> {
  /** What was assumed that could move the figures much, in plain words. */
  readonly notes: readonly string[];
}

type Settings = Required<Omit<BudgetOptions, 'community' | 'guard' | 'values' | 'catalog'>>;

/** Works out what polling these objects from every drop of a PMPP line costs in each protocol. It sends nothing. */
export function planBudget(objects: readonly ObjectRef[], options: BudgetOptions): Budget {
  const settings = settingsOf(options, objects.length);
  const { community = 'public', guard = true, values = [], catalog = Catalog.builtIn } = options;
  const names = new Names(catalog);
  const items = objects.map((object, i) => itemOf(names.resolve(object), values[i], settings.stringOctets));
  const packing = { ...settings, guard, community: typeof community === 'string' ? toOctets(community) : community };
  const cost = (protocol: Protocol): CycleCost | NoCycle => {
    try {
      return costOf(protocol, EXCHANGES[protocol](items, packing), settings);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { protocol, fits: false, unavailable: error.message };
    }
  };
  return { snmp: cost('snmp'), sfmp: cost('sfmp'), stmp: cost('stmp'), notes: notesOn(items, settings) };
}

function costOf(protocol: Protocol, poll: readonly Exchange[], settings: Settings): CycleCost {
  const { baud, drops, everyMs, bitsPerOctet, replyDelayMs, turnaroundMs } = settings;
  const [requestOctets, replyOctets] = [0, 1].map((side) =>
    poll.reduce((sum, exchange) => sum + octetsOnLine(exchange[side], drops), 0),
  );
  const exchanges = drops * poll.length;
  const sendingMs = (1000 * bitsPerOctet * (requestOctets + replyOctets)) / baud;
  const cycleMs = sendingMs + exchanges * (replyDelayMs + turnaroundMs);
  const load = cycleMs / everyMs;
  const margins = { mostDrops: Math.floor(drops / load), slackMs: (everyMs - cycleMs) / exchanges };
  return { protocol, exchanges, requestOctets, replyOctets, cycleMs, load, fits: load <= 1, ...margins };
}

/** Each drop has its own frame, since the address and the check decide what has to be escaped. */
function octetsOnLine(payload: Uint8Array, drops: number): number {
  let octets = 0;
  for (let address = 1; address <= drops; address++) {
    octets += encodePmpp({ address, group: false, control: PMPP_CONTROL.informationPoll, ipi: IPI_T2, payload }).length;
  }
  return octets;
}

function settingsOf(options: BudgetOptions, count: number): Settings {
  const within = (name: string, value: number, min: number, max: number, whole = true): number => {
    if (value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
    throw new InputError('bad-option', `${name} must be ${whole ? 'a whole number ' : ''}from ${min} to ${max}`);
  };
  within('the count of objects', count, 1, MAX_OBJECTS);
  return {
    baud: within('baud', options.baud, 50, 4_000_000),
    drops: within('drops', options.drops ?? 1, 1, MAX_DROPS),
    everyMs: within('the period in ms', options.everyMs ?? 1000, 1, DAY_MS, false),
    bitsPerOctet: within('bitsPerOctet', options.bitsPerOctet ?? 10, 10, 12),
    replyDelayMs: within('the reply delay in ms', options.replyDelayMs ?? 0, 0, DAY_MS, false),
    turnaroundMs: within('the turnaround in ms', options.turnaroundMs ?? 0, 0, DAY_MS, false),
    maxVarbinds: within('maxVarbinds', options.maxVarbinds ?? DEFAULT_BATCH_SIZE, 1, MAX_OBJECTS),
    maxMembers: within('maxMembers', options.maxMembers ?? MAX_MEMBERS, 0, MAX_MEMBERS),
    stringOctets: within('stringOctets', options.stringOctets ?? DEFAULT_STRING_OCTETS, 0, MAX_STRING_OCTETS),
  };
}

function notesOn(items: readonly (Item & { assumed: boolean })[], settings: Settings): string[] {
  const note = (text: string, chosen: readonly Item[]): string[] =>
    chosen.length > 0 ? [`${text}: ${chosen.map(({ name }) => name).join(', ')}`] : [];
  const assumed = items.filter((item) => item.assumed);
  const open = assumed.filter(({ syntax }) => varies(syntax));
  const unknown = assumed.filter(({ object }) => !object);
  const bySnmp = items.some(stmpCarries) ? items.filter((item) => !stmpCarries(item)) : [];
  return [
    ...note(`of unknown length, with a string taken as up to ${settings.stringOctets} octets`, open),
    ...note('in no MIB, and taken as 32-bit numbers', unknown),
    ...note('read by SNMP in the STMP figures, as STMP cannot carry them', bySnmp),
  ];
}
