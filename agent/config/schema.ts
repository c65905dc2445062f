import * as z from 'zod/mini';
import { messageOf } from '../../codec/errors.ts';
import { parseAddress } from '../../codec/ntcip/address.ts';
import { parseDuration } from '../../codec/text/duration.ts';
import { fromHex } from '../../codec/text/hex.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { isOid } from '../../mibs/oid.ts';
import { AGENT_AUTH_PROTOCOLS, AGENT_PRIV_PROTOCOLS, protocolNamed } from '../../host/usm/protocols.ts';
import { COMMUNITY_ROWS } from '../security/communities.ts';
import { parseSource } from '../security/sources.ts';
import { KIND_NAMES } from '../kinds/kinds.ts';

// The file is read with every scalar as text, so that a password such as 00123456 or an OID such as 1.3 stays as typed.

type Scalar<T> = z.ZodMiniType<T, string>;

/** A scalar that `read` converts. What it throws becomes the message, so it must never quote a secret. */
function scalar<T>(read: (text: string) => T): Scalar<T> {
  const convert = z.transform((text: string, { issues }): T => {
    try {
      return read(text);
    } catch (error) {
      issues.push({ code: 'custom', message: messageOf(error), input: text });
      return z.NEVER;
    }
  });
  return z.pipe(z.string(), convert);
}

function expected(what: string): never {
  throw new Error(`expected ${what}`);
}

function whole(min: number, max: number): Scalar<number> {
  const fits = (text: string): boolean => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max;
  return scalar((text) => (fits(text) ? Number(text) : expected(`a whole number from ${min} to ${max}`)));
}

function oneOf<const T extends string>(choices: readonly T[]): Scalar<T> {
  return scalar((text) => choices.find((choice) => choice === text.toLowerCase()) ?? expected(choices.join(' or ')));
}

function protocol<P extends string>(protocols: Readonly<Record<P, unknown>>): Scalar<P> {
  return scalar((text) => protocolNamed(protocols, text) ?? expected(Object.keys(protocols).join(' or ')));
}

function sized(min: number, max: number): Scalar<string> {
  return scalar((text) => {
    const { length } = toOctets(text);
    return length >= min && length <= max ? text : expected(`${min} to ${max} characters, not ${length}`);
  });
}

const flag = scalar(
  (text) => /^(true|yes|on)$/i.test(text) || (!/^(false|no|off)$/i.test(text) && expected('true or false')),
);
const path = sized(1, 4096);
const oid = scalar((text) => (isOid(text.replace(/^\./, '')) ? text.replace(/^\./, '') : expected('a numeric OID')));
const source = scalar((text) => parseSource(text) && text);

const idleTime = scalar((text) => {
  const ms = parseDuration(text);
  return ms >= 100 && ms <= 86_400_000 ? ms : expected('a time from 100ms to 24h');
});

/** RFC 3411 5 */
const engineId = scalar((text) => {
  const id = fromHex(text);
  return id.length >= 5 && id.length <= 32 ? id : expected('5 to 32 octets in hexadecimal');
});

const view = z.strictObject({ include: z.optional(z.array(oid)), exclude: z.optional(z.array(oid)) });
const password = sized(8, 256);

const user = z.strictObject({
  name: sized(1, 32),
  access: oneOf(['read-only', 'read-write', 'administrator']),
  auth: z.optional(z.strictObject({ protocol: protocol(AGENT_AUTH_PROTOCOLS), password })),
  priv: z.optional(z.strictObject({ protocol: protocol(AGENT_PRIV_PROTOCOLS), password })),
  view: z.optional(view),
  writeView: z.optional(view),
});

const community = z.strictObject({ name: sized(6, 16), access: oneOf(['read-only', 'read-write']) });

const module = z.strictObject({
  make: sized(0, 255),
  model: sized(0, 255),
  version: sized(0, 255),
  type: oneOf(['hardware', 'software', 'other']),
});

/** A mapping whose keys may all be left out. */
function section<Shape extends z.core.$ZodShape>(
  shape: Shape,
): ReturnType<typeof z.partial<z.ZodMiniObject<Shape, z.core.$strict>>> {
  return z.partial(z.strictObject(shape));
}

export const FORMAT_VERSION = '1';

export const configSchema = section({
  version: z.string(),
  device: oneOf(KIND_NAMES),
  listen: z.array(scalar(parseAddress)),
  from: path,
  mibs: z.array(path),
  state: path,
  audit: path,
  eventLog: path,
  vendorEvents: flag,
  spat: z.array(sized(1, 4096)),
  backend: path,
  backendOptions: z.record(z.string(), z.unknown()),
  modules: z.array(module).check(z.maxLength(254)),
  communities: section({
    admin: sized(8, 16),
    users: z.array(community).check(z.maxLength(COMMUNITY_ROWS)),
    allowFactory: flag,
  }),
  protocols: section({ snmpV1: flag, snmpV2c: flag, stmp: flag, sfmp: flag }),
  stmp: section({ sources: z.array(source), readOnly: flag }),
  snmpV3: section({ engineId, users: z.array(user).check(z.maxLength(64)) }),
  limits: section({
    ratePerSecond: scalar((text) =>
      /^none$/i.test(text)
        ? 'none'
        : /^[1-9]\d{0,6}$/.test(text)
          ? Number(text)
          : expected('a whole number above 0, or none'),
    ),
    rateBurst: whole(1, 10_000_000),
    maxPacketSize: whole(484, 65_507),
    maxRepetitions: whole(1, 1000),
    maxConnections: whole(1, 10_000),
    idleTime,
  }),
  setTags: oneOf(['exact', 'unsigned', 'numeric']),
  objects: z.record(z.string(), z.string()),
});

export type Settings = z.output<typeof configSchema>;
