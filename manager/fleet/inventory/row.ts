import { resolve } from 'node:path';
import { codePageWarning } from '../../../host/code-page.ts';
import { readUserText } from '../../../host/files.ts';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS, protocolNamed } from '../../../host/usm/protocols.ts';
import { MIN_PASSWORD_OCTETS, type UsmCredentials } from '../../../host/usm/user.ts';
import { KIND_NAMES, KINDS } from '../../kinds/kinds.ts';
import type { KindName, DeviceSettings, PollGroup } from '../model.ts';
import { badDevice } from '../settings.ts';
import { type DropLink, linkOf } from './address.ts';
import { choice, duration, filled, meant, whole } from './cells.ts';
import { coordinatesOf } from './coordinates.ts';
import type { Field, Fields } from './fields.ts';

const MAX_SECRET_BYTES = 4096;

const KIND_WORDS = Object.fromEntries(KIND_NAMES.map((name) => [name, [name, ...KINDS[name].aliases]])) as Record<
  KindName,
  string[]
>;
const ANSWERS = {
  yes: ['yes', 'y', 'true', 'on', '1', 'x', 'active', 'enabled', 'inservice', 'wahr', 'vrai', 'verdadero'],
  no: [
    'no',
    'n',
    'false',
    'off',
    '0',
    'inactive',
    'disabled',
    'outofservice',
    'retired',
    'removed',
    'decommissioned',
    'falsch',
    'faux',
    'falso',
  ],
};
const VERSIONS = { v1: ['v1', '1'], v2c: ['v2c', '2c', 'v2', '2'], v3: ['v3', '3'] };

/** What the rows of one inventory have in common. */
export interface RowContext {
  /** The inventory's own, from which the paths of secrets start. */
  readonly folder: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly groups: ReadonlyMap<string, NamedGroup>;
  /** The files of secrets that have been read. */
  readonly secrets: Map<string, string>;
  /** For rows that name no kind, or none that is known. */
  readonly device?: KindName;
  readonly dropLink?: DropLink;
  /** Told of a doubt about the row in hand. */
  readonly onDoubt: (doubt: string) => void;
  readonly onFile?: (file: string) => void;
  readonly onWarning?: (message: string) => void;
}

export interface NamedGroup extends PollGroup {
  /** It states its own interval, so that of a device does not apply. */
  readonly timed?: boolean;
}

export function isEnabled(fields: Fields): boolean {
  // A dash or N/A here could mean either.
  const text = fields.enabled;
  if (text !== undefined && !filled(fields, 'enabled'))
    throw badDevice(`enabled must be one of yes, no, not "${text}"`);
  return choice(fields, 'enabled', ANSWERS) !== 'no';
}

export function kindNamed(word: string): KindName | undefined {
  return meant(word, KIND_WORDS);
}

/** As in "PTZ Camera", "RWIS/ESS" or ATSPM's "FIRCamera". The longest phrases that name a kind must agree. */
function kindWithin(text: string): KindName | undefined {
  const words = text.slice(0, 80).match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? [];
  for (let length = 3; length > 0; length--) {
    const kinds = new Set(
      words.slice(length - 1).flatMap((_, i) => kindNamed(words.slice(i, i + length).join('')) ?? []),
    );
    if (kinds.size > 0) return kinds.size === 1 ? [...kinds][0] : undefined;
  }
  return undefined;
}

function kindOf(fields: Fields, { device, onDoubt }: RowContext): KindName | undefined {
  const word = filled(fields, 'device');
  if (word === undefined) return device;
  const kind = kindNamed(word);
  if (kind) return kind;
  const hinted = kindWithin(word);
  if (hinted) {
    onDoubt(`"${word}" is taken for ${hinted}`);
    return hinted;
  }
  if (!device)
    throw badDevice(
      `device must be one of ${KIND_NAMES.join(', ')}, not "${word}"; --device names the kind of such rows`,
    );
  onDoubt(`"${word}" is no kind of device, and is taken for ${device}`);
  return device;
}

/** It throws an `InputError` that never quotes a credential. */
export function settingsOf(fields: Fields, context: RowContext): DeviceSettings {
  const kind = kindOf(fields, context);
  const streets = [filled(fields, 'street'), filled(fields, 'crossStreet')].filter(Boolean).join(' & ') || undefined;
  const name = fields.name ?? streets;
  const description = fields.description ?? (fields.name && streets);
  if (!name) throw badDevice('the name is missing');
  if (!fields.address) throw badDevice('the address is missing');
  if (!kind)
    throw badDevice(`the kind of device is missing: ${KIND_NAMES.join(', ')}; --device names that of such rows`);
  const { address, protocol } = linkOf(fields, context);
  return {
    name: tidy(name),
    address,
    kind,
    description: description && tidy(description),
    coordinates: coordinatesOf(fields),
    groups: groupsOf(kind, fields, context),
    protocol,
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
  const { text: content, guessed } = readUserText(file, { maxBytes: MAX_SECRET_BYTES });
  if (guessed) warn?.(`${codePageWarning(file, content)}; if the secret is refused, save it as UTF-8`);
  const text = content.trim();
  if (text === '') throw badDevice(`${file} is empty`);
  return text;
}
