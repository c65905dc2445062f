import { resolve } from 'node:path';
import { formatAddress, parseAddress } from '../../../codec/ntcip/address.ts';
import { parseDuration } from '../../../codec/text/duration.ts';
import { codePageWarning } from '../../../host/code-page.ts';
import { readUserText } from '../../../host/files.ts';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS, protocolNamed } from '../../../host/usm/protocols.ts';
import { MIN_PASSWORD_OCTETS, type UsmCredentials } from '../../../host/usm/user.ts';
import { KIND_NAMES, KINDS } from '../../kinds/kinds.ts';
import type { Coordinates, KindName, DeviceSettings, PollGroup } from '../model.ts';
import { badDevice } from '../settings.ts';
import { type Field, type Fields, plain } from './fields.ts';

const MAX_SECRET_BYTES = 4096;

const KIND_WORDS = Object.fromEntries(KIND_NAMES.map((name) => [name, [name, ...KINDS[name].aliases]])) as Record<
  KindName,
  string[]
>;
const ANSWERS = { yes: ['yes', 'y', 'true', 'on', '1', 'x'], no: ['no', 'n', 'false', 'off', '0'] };
const PROTOCOLS = { auto: ['auto'], snmp: ['snmp'], stmp: ['stmp'], sfmp: ['sfmp'] };
const VERSIONS = { v1: ['v1', '1'], v2c: ['v2c', '2c', 'v2', '2'], v3: ['v3', '3'] };

/** What the rows of one inventory have in common. */
export interface RowContext {
  /** The inventory's own, from which the paths of secrets start. */
  readonly folder: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly groups: ReadonlyMap<string, NamedGroup>;
  /** The files of secrets that have been read. */
  readonly secrets: Map<string, string>;
  readonly onFile?: (file: string) => void;
  readonly onWarning?: (message: string) => void;
}

export interface NamedGroup extends PollGroup {
  /** It states its own interval, so that of a device does not apply. */
  readonly timed?: boolean;
}

export function isEnabled(fields: Fields): boolean {
  return choice(fields, 'enabled', ANSWERS) !== 'no';
}

/** It throws an `InputError` that never quotes a credential. */
export function settingsOf(fields: Fields, context: RowContext): DeviceSettings {
  const kind = choice(fields, 'device', KIND_WORDS);
  if (!fields.name) throw badDevice('the name is missing');
  if (!fields.address) throw badDevice('the address is missing');
  if (!kind) throw badDevice(`the kind of device is missing: ${KIND_NAMES.join(', ')}`);
  return {
    name: tidy(fields.name),
    address: addressOf(fields.address, fields),
    kind,
    description: fields.description && tidy(fields.description),
    coordinates: coordinatesOf(fields),
    groups: groupsOf(kind, fields, context),
    protocol: choice(fields, 'protocol', PROTOCOLS),
    trapsEveryMs: trapsOf(fields),
    quirks: fields.quirks,
    timeoutMs: duration(fields, 'timeout'),
    retries: whole(fields, 'retries'),
    community: secret(fields, 'community', context) ?? (context.env.NTCIP_COMMUNITY || undefined),
    version: choice(fields, 'snmpVersion', VERSIONS),
    user: userOf(fields, context),
    context: fields.context,
  };
}

/** A cell may be wrapped, or pasted from a web page, and what looks the same has to be the same. */
function tidy(text: string): string {
  return text.normalize().replace(/\s+/g, ' ');
}

/** Names apart by spaces, commas or semicolons. An index in quotes may hold those. */
export function namesIn(text = ''): string[] {
  return text.match(/(?:[^\s,;"]|"[^"]*")+/g) ?? [];
}

export function duration(fields: Fields, field: Field): number | undefined {
  const text = fields[field]?.replace(/^(\d+),(\d{1,2})(?!\d)/, '$1.$2').replace(/\s*(sec|second)s?$/i, 's');
  if (text === undefined) return undefined;
  // Central systems tend to give these in milliseconds, and a bare number here means seconds.
  if (Number(text) >= 100) throw badDevice(`${field} needs a unit: ${text}ms or ${text}s`);
  try {
    return parseDuration(text);
  } catch {
    throw badDevice(`${field} must be a duration such as 500ms, 2s or 5m, not "${fields[field]}"`);
  }
}

function choice<T extends string>(fields: Fields, field: Field, words: Record<T, readonly string[]>): T | undefined {
  const text = fields[field];
  if (text === undefined) return undefined;
  const choices = Object.keys(words) as T[];
  const chosen = choices.find((each) => words[each].includes(plain(text.replace(/\.0$/, ''))));
  if (chosen) return chosen;
  throw badDevice(`${field} must be one of ${choices.join(', ')}, not "${text}"`);
}

function whole(fields: Fields, field: Field): number | undefined {
  const text = fields[field];
  if (text === undefined) return undefined;
  if (/^\d+([.,]0{1,2})?$/.test(text)) return parseInt(text, 10);
  throw badDevice(`${field} must be a whole number, not "${text}"`);
}

function addressOf(text: string, fields: Fields): string {
  const [port, drop] = [whole(fields, 'port'), whole(fields, 'drop')];
  let [, target, query] = /^([^?]*)\??(.*)$/s.exec(text) ?? [];
  if (port !== undefined) {
    const own = /:(\d+)\/?$/.exec(target)?.[1];
    if (own === undefined) target = `${target.replace(/\/$/, '')}:${port}`;
    else if (Number(own) !== port) throw badDevice(`the address has port ${own}, and the port column has ${port}`);
  }
  if (drop !== undefined) query = `${query}&drop=${drop}`;
  return formatAddress(parseAddress(query ? `${target}?${query}` : target));
}

function coordinatesOf(fields: Fields): Coordinates | undefined {
  const [latitude, longitude] = [degrees(fields, 'latitude', 90, 'NS'), degrees(fields, 'longitude', 180, 'EW')];
  if (latitude !== undefined && longitude !== undefined) return { latitude, longitude };
  if (latitude === longitude) return undefined;
  throw badDevice('give both latitude and longitude, or neither');
}

/** A comma can only be the decimal sign here, since no coordinate reaches a thousand. */
function degrees(fields: Fields, field: Field, limit: number, [positive, negative]: string): number | undefined {
  const text = fields[field];
  if (text === undefined || /^(n\/?a|#n\/a|nan|null|-)$/i.test(text)) return undefined;
  const side = new RegExp(`\\s*°?\\s*(?:${positive}|(${negative}))?$`, 'i').exec(text.slice(0, 40));
  const digits = text.slice(0, side?.index).replace('\u2212', '-').replace(',', '.');
  const value = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(digits) && text.length <= 40 ? Number(digits) : NaN;
  if (Math.abs(value) <= limit) return side?.[1] ? -Math.abs(value) : value;
  throw badDevice(`${field} must be decimal degrees from -${limit} to ${limit}, not "${text}"`);
}

/** Whatever is not the name of a group is an object, and those make one more group. */
function groupsOf(kind: KindName, fields: Fields, { groups }: RowContext): PollGroup[] {
  const names = [...new Set([...namesIn(fields.poll), ...namesIn(fields.objects)])];
  const every = duration(fields, 'every');
  const usual = names.length === 0 || KINDS[kind].keepsUsualGroup ? [kind] : [];
  const named = [...new Set([...usual, ...names].flatMap((name) => groups.get(name.toLowerCase()) ?? []))];
  const objects = names.filter((name) => !groups.has(name.toLowerCase()));
  const listed = { name: 'objects', objects, everyMs: every ?? groups.get(kind)?.everyMs ?? 0 };
  return [
    ...named.map((group) => (every === undefined || group.timed ? group : { ...group, everyMs: every })),
    ...(objects.length > 0 ? [listed] : []),
  ];
}

function trapsOf(fields: Fields): number | undefined {
  const word = fields.traps?.toLowerCase() ?? 'yes';
  if (ANSWERS.no.includes(word)) return 0;
  return ANSWERS.yes.includes(word) ? undefined : duration(fields, 'traps');
}

function userOf(fields: Fields, context: RowContext): UsmCredentials | undefined {
  const name = fields.user;
  if (name === undefined) return undefined;
  const auth = key(fields, 'auth', AUTH_PROTOCOLS, 'sha256', context);
  const priv = key(fields, 'priv', PRIV_PROTOCOLS, 'aes', context);
  if (priv && !auth) throw badDevice('privPassword needs authPassword too');
  return { name, auth, priv };
}

function key<P extends string>(
  fields: Fields,
  field: 'auth' | 'priv',
  protocols: Readonly<Record<P, unknown>>,
  usual: NoInfer<P>,
  context: RowContext,
): { protocol: P; password: string } | undefined {
  const named = fields[field];
  const protocol = named === undefined ? usual : protocolNamed(protocols, named);
  if (!protocol) throw badDevice(`${field} must be one of ${Object.keys(protocols).join(', ')}`);
  const password = secret(fields, `${field}Password`, context);
  if (password === undefined && named === undefined) return undefined;
  if (password !== undefined && password.length >= MIN_PASSWORD_OCTETS) return { protocol, password };
  throw badDevice(`${field}Password must have at least ${MIN_PASSWORD_OCTETS} characters`);
}

/** `env:NAME` or `${NAME}`, `file:PATH`, `text:` for what only looks like one of those, or the secret itself. */
function secret(
  fields: Fields,
  field: Field,
  { env, folder, secrets, onFile, onWarning }: RowContext,
): string | undefined {
  const text = fields[field]?.replace(/^\$\{(\w+)\}$/, 'env:$1');
  const [, source, rest] = /^(env|file|text):(.*)$/is.exec(text ?? '') ?? [];
  if (source === undefined) return text;
  if (source.toLowerCase() === 'text') return rest;
  if (source.toLowerCase() === 'file') {
    const path = resolve(folder, rest.trim());
    if (!secrets.has(path)) {
      onFile?.(path);
      secrets.set(path, readSecret(path, onWarning));
    }
    return secrets.get(path);
  }
  const value = Object.hasOwn(env, rest.trim()) ? env[rest.trim()] : undefined;
  if (value) return value;
  throw badDevice(`${field} is to come from the environment variable ${rest.trim()}, which is not set`);
}

/** A file that holds one secret, and perhaps a line end. */
export function readSecret(file: string, warn?: (message: string) => void): string {
  const { text: whole, guessed } = readUserText(file, { maxBytes: MAX_SECRET_BYTES });
  if (guessed) warn?.(`${codePageWarning(file, whole)}; if the secret is refused, save it as UTF-8`);
  const text = whole.trim();
  if (text === '') throw badDevice(`${file} is empty`);
  return text;
}
