import { InputError } from '../errors.ts';
import { ALL_STATIONS, type AddressLayout, MAX_STATION } from './pmpp/station.ts';

interface Endpoint {
  /** An IPv6 address has no brackets here. */
  readonly host: string;
  /** 0 lets a listener take any free port. */
  readonly port: number;
}

interface Drop {
  /** The number of the station or, when `group` is set, of the group. */
  readonly drop: number;
  readonly group: boolean;
  readonly layout: AddressLayout;
}

export interface NetworkAddress extends Endpoint {
  readonly scheme: 'udp' | 'tcp';
}

export interface SerialAddress extends Drop {
  readonly scheme: 'serial';
  readonly path: string;
  readonly baud: number;
  readonly parity: 'none' | 'even' | 'odd';
  readonly stopBits: 1 | 2;
  readonly flow: 'none' | 'rtscts';
  /** False holds the line low. Both are raised otherwise. */
  readonly dtr?: boolean;
  readonly rts?: boolean;
}

export interface TerminalServerAddress extends Endpoint, Drop {
  readonly scheme: 'pmpp+tcp' | 'pmpp+udp';
  /** The speed of the line behind the server, where it is known. A manager allows for it in its timeouts. */
  readonly baud?: number;
  /** For an agent that reaches its line through a terminal server: it connects to the address instead of listening. */
  readonly dial?: boolean;
}

export type PmppAddress = SerialAddress | TerminalServerAddress;

/** Where a device is: its link and, on a shared line, its drop. */
export type Address = NetworkAddress | PmppAddress;

const SNMP_PORT = 161;
const DEFAULT_BAUD = 9600;
const LINE_OPTIONS = ['drop', 'group', 'layout', 'baud'];
const SERIAL_OPTIONS = [...LINE_OPTIONS, 'parity', 'stopbits', 'flow', 'dtr', 'rts'];
/** `COM3` as people write it: in either case, after a URL's third slash or the prefix `\\.\`, or with a colon. */
const COM_PORT = /^(?:\/?|[\\/]{1,3}\.[\\/])(com[1-9]\d{0,3})[:/]?$/i;

type Options = ReadonlyMap<string, string>;

/** Reads `host[:port]`, `udp://…`, `tcp://…`, `serial:///dev/ttyS1?drop=5`, `COM3?drop=5` or `pmpp+tcp://…?drop=5`. */
export function parseAddress(text: string): Address {
  try {
    const [, scheme, target, query = ''] = /^(?:([\w+-]+):\/\/)?([^?]*)(?:\?(.*))?$/s.exec(text.trim()) ?? [];
    return build(scheme?.toLowerCase() ?? (COM_PORT.test(target) ? 'serial' : 'udp'), target, query);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    // What stands before an @ may be a community name.
    const shown = text.replace(/[^/]*@/, '…@').slice(0, 200);
    throw new InputError('bad-address', `bad address ${JSON.stringify(shown)}: ${error.reason}`);
  }
}

/** The plainest text that `parseAddress` reads as the same address. */
export function formatAddress(address: Address): string {
  if (!isPmppAddress(address)) return linkName(address);
  const options = address.baud === undefined ? [] : [`baud=${address.baud}`];
  if (!address.group) options.push(`drop=${address.drop}`);
  else options.push(`group=${address.drop === ALL_STATIONS ? 'all' : address.drop}`);
  if (address.layout !== 'a') options.push(`layout=${address.layout}`);
  if (address.scheme === 'serial') {
    if (address.parity !== 'none') options.push(`parity=${address.parity}`);
    if (address.stopBits !== 1) options.push(`stopbits=${address.stopBits}`);
    if (address.flow !== 'none') options.push(`flow=${address.flow}`);
    if (address.dtr === false) options.push('dtr=off');
    if (address.rts === false) options.push('rts=off');
  } else if (address.dial) options.push('dial=yes');
  return `${linkName(address)}?${options.join('&')}`;
}

/** The address without its options. All drops of one line have the same. */
export function linkName(address: Address): string {
  if (address.scheme === 'serial') return `serial://${address.path.replace(/[%?]/g, encodeURIComponent)}`;
  return `${address.scheme}://${address.host.includes(':') ? `[${address.host}]` : address.host}:${address.port}`;
}

export function isPmppAddress(address: Address): address is PmppAddress {
  return 'drop' in address;
}

function build(scheme: string, target: string, query: string): Address {
  switch (scheme) {
    case 'udp':
    case 'tcp': {
      const endpoint = parseEndpoint(target, SNMP_PORT);
      parseOptions(query, []);
      return { scheme, ...endpoint };
    }
    case 'pmpp+tcp':
    case 'pmpp+udp':
      return parseTerminalServer(scheme, target, query);
    case 'serial':
      return parseSerial(target, parseOptions(query, SERIAL_OPTIONS));
    default:
      throw fault(`there is no scheme ${scheme}; use udp, tcp, serial, pmpp+tcp or pmpp+udp`);
  }
}

function parseEndpoint(target: string, defaultPort?: number): Endpoint {
  if (/^(serial:|\/dev\/)/i.test(target))
    throw fault('write a serial port like serial:///dev/ttyS1?baud=9600&drop=5 or serial://COM3?baud=9600&drop=5');
  const text = target.replace(/\/$/, '');
  const match =
    /^\[([\da-f.]*:[\da-f:.]+(?:%[\w.-]+)?)\](?::(.*))?$/i.exec(text) ?? /^([\w.-]+)(?::([^:]*))?$/.exec(text);
  if (!match) {
    throw fault(/:.*:/.test(text) ? 'write an IPv6 address in brackets, like [::1]:161' : 'expected host or host:port');
  }
  const host = match[1];
  if (/^[\d.]+$/.test(host) && !isIpv4(host))
    throw fault('an IPv4 address is four numbers up to 255, with no leading zeros');
  const port = match[2] === undefined ? defaultPort : whole('the port', match[2], 0, 65535);
  if (port === undefined) throw fault('a terminal server has no standard port, so give one');
  return { host: host.includes('%') ? host : host.toLowerCase(), port };
}

function isIpv4(host: string): boolean {
  const parts = host.split('.');
  return parts.length === 4 && parts.every((part) => /^(0|[1-9]\d*)$/.test(part) && Number(part) <= 255);
}

function parseSerial(target: string, options: Options): SerialAddress {
  if (target === '') throw fault('name the port, like serial:///dev/ttyS1 or serial://COM3');
  const flow = choice(options, 'flow', ['none', 'rtscts']);
  if (flow === 'rtscts' && options.has('rts')) throw fault('flow=rtscts drives RTS, so leave out rts');
  return {
    scheme: 'serial',
    path:
      COM_PORT.exec(target)?.[1].toUpperCase() ??
      target.replace(/%(25|3f|20)/gi, (escape) => decodeURIComponent(escape)),
    baud: parseBaud(options) ?? DEFAULT_BAUD,
    parity: choice(options, 'parity', ['none', 'even', 'odd']),
    stopBits: choice(options, 'stopbits', ['1', '2']) === '1' ? 1 : 2,
    flow,
    ...(choice(options, 'dtr', ['on', 'off']) === 'off' && { dtr: false }),
    ...(choice(options, 'rts', ['on', 'off']) === 'off' && { rts: false }),
    ...parseDrop(options),
  };
}

function parseTerminalServer(scheme: 'pmpp+tcp' | 'pmpp+udp', target: string, query: string): TerminalServerAddress {
  const options = parseOptions(query, scheme === 'pmpp+tcp' ? [...LINE_OPTIONS, 'dial'] : LINE_OPTIONS);
  const dial = choice(options, 'dial', ['no', 'yes']) === 'yes' || undefined;
  return { scheme, ...parseEndpoint(target), ...parseDrop(options), baud: parseBaud(options), dial };
}

function parseBaud(options: Options): number | undefined {
  const text = options.get('baud');
  return text === undefined ? undefined : whole('baud', text, 50, 4_000_000);
}

function parseDrop(options: Options): Drop {
  const layout = choice(options, 'layout', ['a', 'b', 'c']);
  const drop = options.get('drop');
  const group = options.get('group');
  if (drop !== undefined && group !== undefined) throw fault('give drop or group, not both');
  if (drop !== undefined) return { drop: whole('drop', drop, 1, MAX_STATION), group: false, layout };
  if (group === undefined) throw fault('say which station, like ?drop=5');
  return { drop: group === 'all' ? ALL_STATIONS : whole('group', group, 1, ALL_STATIONS), group: true, layout };
}

function parseOptions(query: string, known: readonly string[]): Options {
  const options = new Map<string, string>();
  // A comma serves too, since cmd.exe ends a command at an ampersand, even one that was quoted in PowerShell.
  for (const pair of query.toLowerCase().split(/[&,]/).filter(Boolean)) {
    const [name, ...value] = pair.split('=');
    if (known.length === 0) throw fault('udp and tcp take no options; for a drop use pmpp+udp or pmpp+tcp');
    if (!known.includes(name)) throw fault(`there is no option "${name}"; there are ${known.join(', ')}`);
    if (options.has(name)) throw fault(`${name} is given twice`);
    options.set(name, value.join('='));
  }
  return options;
}

/** The first choice is the default. */
function choice<T extends string>(options: Options, name: string, choices: readonly T[]): T {
  const given = options.get(name) ?? choices[0];
  const chosen = choices.find((each) => each === given);
  if (chosen === undefined) throw fault(`${name} must be one of ${choices.join(', ')}`);
  return chosen;
}

function whole(name: string, text: string, min: number, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw fault(`${name} must be a number from ${min} to ${max}`);
}

function fault(reason: string): InputError {
  return new InputError('bad-address', reason);
}
