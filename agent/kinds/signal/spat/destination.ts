import { InputError } from '../../../../codec/errors.ts';
import { parseAddress } from '../../../../codec/ntcip/address.ts';

/** Where SPaT goes, and in what form. It comes from the configuration alone, so no set can aim it elsewhere. */
export interface Destination {
  readonly host: string;
  readonly port: number;
  readonly format: 'tscbm' | 'j2735';
  /** The push has 241 octets, and so no pedestrian calls. */
  readonly short: boolean;
  /** For J2735. */
  readonly intersection: number;
  readonly region: number | undefined;
  /** Among several devices, each sends to the port after that of the one before. */
  readonly consecutive: boolean;
}

/** The rows of rsuPortTable. */
export const RSU_PORTS = 4;

/** Where V2X-Hub, CARMA Streets and MMITSS listen unless told. */
const USUAL_PORT = 6053;
const MAX_WORD = 65535;

const OPTIONS = {
  tscbm: ['format', 'ports', 'length', 'intersection'],
  j2735: ['format', 'ports', 'intersection', 'region'],
};

/** Reads `udp://HOST[:PORT][?OPTION=VALUE&…]`, for the first of `count` devices. */
export function parseDestinations(texts: readonly string[], count: number): Destination[] {
  if (texts.length > RSU_PORTS) throw new InputError('bad-option', `SPaT can go to ${RSU_PORTS} addresses at most`);
  return texts.map((text) => parseDestination(text.trim(), count));
}

/** The same destination for a later device, counted from 0. */
export function forDevice(first: Destination, index: number): Destination {
  return { ...first, port: first.port + (first.consecutive ? index : 0), intersection: first.intersection + index };
}

function parseDestination(text: string, count: number): Destination {
  const [, target, query = ''] = /^([^?]*)(?:\?(.*))?$/s.exec(text) ?? [];
  const address = parseAddress(target);
  const refuse = (reason: string): never => {
    throw new InputError('bad-address', `bad SPaT address ${JSON.stringify(text.slice(0, 200))}: ${reason}`);
  };
  if (address.scheme !== 'udp') return refuse('SPaT is sent over UDP');
  const options = new URLSearchParams(query.toLowerCase());
  const choice = <T extends string>(name: string, ...choices: T[]): T =>
    choices.find((each) => each === (options.get(name) ?? choices[0])) ?? refuse(`${name} is ${choices.join(' or ')}`);
  const whole = (name: string): number | undefined => {
    const value = options.get(name);
    if (value === null) return undefined;
    return /^\d+$/.test(value) && Number(value) <= MAX_WORD
      ? Number(value)
      : refuse(`${name} is from 0 to ${MAX_WORD}`);
  };
  const format = choice('format', 'tscbm', 'j2735');
  for (const name of options.keys()) {
    if (!OPTIONS[format].includes(name)) refuse(`the options of ${format} are ${OPTIONS[format].join(', ')}`);
    if (options.getAll(name).length > 1) refuse(`${name} is given twice`);
  }
  const destination = {
    host: address.host,
    port: /[^:]:\d+\/?$/.test(target) ? address.port : USUAL_PORT,
    format,
    short: choice('length', '245', '241') === '241',
    intersection: whole('intersection') ?? 1,
    region: whole('region'),
    consecutive: choice('ports', 'same', 'consecutive') === 'consecutive',
  };
  if (destination.port === 0) refuse('nothing can be sent to port 0');
  const last = forDevice(destination, count - 1);
  if (last.port > MAX_WORD) refuse(`the ports of ${count} devices would pass ${MAX_WORD}`);
  if (last.intersection > MAX_WORD) refuse(`the intersections of ${count} devices would pass ${MAX_WORD}`);
  return destination;
}
