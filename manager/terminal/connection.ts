import type { Command } from 'commander';
import { InputError } from '../../codec/errors.ts';
import type { SnmpVersion } from '../../codec/ntcip/snmp/message.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import { AUTH_PROTOCOLS, PRIV_PROTOCOLS, protocolNamed } from '../../host/usm/protocols.ts';
import type { UsmCredentials } from '../../host/usm/user.ts';
import type { Client } from '../client/client.ts';
import { Manager } from '../client/manager.ts';
import { type ClientOptions, DEFAULT_RETRIES, DEFAULT_TIMEOUT_MS, MAX_RETRIES } from '../client/options.ts';
import { DeviceError, isDeviceError } from '../links/errors.ts';
import { refuseNonHost } from './address-word.ts';
import { duration, repeated, wholeNumber } from './flags.ts';
import { warn } from './output.ts';
import type { Terminal } from './terminal.ts';

/** The values of the options that `addConnectionOptions` adds. */
export interface ConnectionFlags {
  readonly community?: string;
  readonly timeout?: number;
  readonly retries?: number;
  readonly mib?: readonly string[];
  readonly mibDir?: readonly string[];
  readonly quirks?: readonly string[];
  readonly trace?: boolean;
  readonly snmpVersion?: string;
  readonly user?: string;
  readonly auth?: string;
  readonly authPassword?: string;
  readonly priv?: string;
  readonly privPassword?: string;
  readonly context?: string;
}

export const ADDRESS_HELP =
  'host[:port], tcp://host:port, serial:///dev/ttyS1?baud=9600&drop=5, COM3?drop=5 or pmpp+tcp://…';

/** The options of every command that talks to a device. */
export function addConnectionOptions(command: Command): Command {
  return command
    .optionsGroup('Connection:')
    .option('-c, --community <name>', 'community name (default: $NTCIP_COMMUNITY, or public)')
    .option('--timeout <duration>', `wait for each try (default: ${DEFAULT_TIMEOUT_MS / 1000}s)`, duration)
    .option('--retries <n>', `tries after the first (default: ${DEFAULT_RETRIES})`, wholeNumber(0, MAX_RETRIES))
    .option('--mib <file>', 'a MIB file to take names and types from; may be repeated', repeated)
    .option('--mib-dir <folder>', 'where to look for the modules that it imports', repeated)
    .option('--quirks <list>', 'profiles or settings for an odd device, such as ledstar,max-varbinds=1', repeated)
    .option('--trace', 'print each frame, in hex and decoded, on standard error')
    .option('--snmp-version <version>', '1, 2c or 3 (default: 1, or 3 with --user)')
    .optionsGroup('SNMPv3:')
    .option('--user <name>', 'user name (default: $NTCIP_USER)')
    .option('--auth <protocol>', 'sha, sha224, sha256, sha384, sha512 or the weak md5 (default: sha256)')
    .option('--auth-password <text>', 'better given in $NTCIP_AUTH_PASSWORD')
    .option('--priv <protocol>', 'aes, aes192, aes192c, aes256, aes256c or the weak des (default: aes)')
    .option('--priv-password <text>', 'better given in $NTCIP_PRIV_PASSWORD')
    .option('--context <name>', 'context name')
    .optionsGroup('Options:');
}

/** Connects as the flags say, does the work, and closes. Ctrl-C aborts the client's requests. */
export async function withClient<T>(
  address: string,
  flags: ConnectionFlags,
  terminal: Terminal,
  work: (client: Client, catalog: Catalog) => Promise<T>,
): Promise<T> {
  refuseNonHost(address);
  const catalog = await catalogFor(flags, terminal);
  const options = clientOptions(flags, terminal);
  const trace = flags.trace ? (await import('./trace.ts')).tracer(terminal, catalog, options.community) : undefined;
  const client = new Manager({ catalog }, terminal.makers).connect(address, { ...options, trace });
  try {
    return await work(client, catalog);
  } catch (error) {
    throw withAdvice(error, client, options);
  } finally {
    await client.close();
  }
}

/** The built-in modules, under those that the flags name. */
export async function catalogFor(
  { mib, mibDir }: Pick<ConnectionFlags, 'mib' | 'mibDir'>,
  terminal: Terminal,
): Promise<Catalog> {
  if (!mib) return Catalog.builtIn;
  const { loadCatalog } = await import('../../mibs/catalog/load.ts');
  const { describeProblem } = await import('../../mibs/smi/model.ts');
  return loadCatalog(mib, { folders: mibDir, onProblem: (problem) => warn(terminal, describeProblem(problem)) });
}

export function clientOptions(flags: ConnectionFlags, { env, signal }: Terminal): ClientOptions {
  const version = versionFrom(flags.snmpVersion);
  // What is typed outweighs what the environment holds.
  const byCommunity = version ? version !== 'v3' : flags.community !== undefined;
  return {
    community: flags.community ?? (env.NTCIP_COMMUNITY || undefined),
    version,
    user: userFrom(flags.user ?? (byCommunity ? undefined : env.NTCIP_USER || undefined), flags, env),
    context: flags.context,
    timeoutMs: flags.timeout,
    retries: flags.retries,
    quirks: flags.quirks?.join(','),
    signal,
  };
}

function versionFrom(text: string | undefined): SnmpVersion | undefined {
  if (text === undefined) return undefined;
  const number = /^v?(1|2c?|3)$/i.exec(text)?.[1][0];
  if (!number) throw new InputError('bad-option', '--snmp-version must be 1, 2c or 3');
  return number === '1' ? 'v1' : number === '2' ? 'v2c' : 'v3';
}

function userFrom(name: string | undefined, flags: ConnectionFlags, env: Terminal['env']): UsmCredentials | undefined {
  if (name === undefined) {
    const stray = flags.auth ?? flags.authPassword ?? flags.priv ?? flags.privPassword ?? flags.context;
    if (stray !== undefined) throw new InputError('bad-option', 'the SNMPv3 options need --user');
    return undefined;
  }
  return {
    name,
    auth: secret('auth', AUTH_PROTOCOLS, 'sha256', flags.auth, flags.authPassword ?? env.NTCIP_AUTH_PASSWORD),
    priv: secret('priv', PRIV_PROTOCOLS, 'aes', flags.priv, flags.privPassword ?? env.NTCIP_PRIV_PASSWORD),
  };
}

function secret<P extends string>(
  flag: string,
  protocols: Readonly<Record<P, unknown>>,
  usual: NoInfer<P>,
  named: string | undefined,
  password: string | undefined,
): { protocol: P; password: string } | undefined {
  const protocol = named === undefined ? usual : protocolNamed(protocols, named);
  if (!protocol) throw new InputError('bad-option', `--${flag} must be one of ${Object.keys(protocols).join(', ')}`);
  if (password) return { protocol, password };
  if (named === undefined) return undefined;
  throw new InputError('bad-option', `--${flag} needs --${flag}-password or NTCIP_${flag.toUpperCase()}_PASSWORD`);
}

/** Agents ignore a wrong community, privacy key or context, so a device that has never answered may only be unwilling. */
export function withAdvice(error: unknown, client: Client, { user, context }: ClientOptions): unknown {
  if (!isDeviceError(error, 'timeout') || error.heard) return error;
  const { answered } = client.statistics().device;
  const unproven = [user?.priv && 'the privacy password and protocol', user && context && 'the context'].filter(
    Boolean,
  );
  // An SNMPv3 agent answers discovery before it looks at either.
  const doubt =
    answered === 0 ? `the address${user ? '' : ' and the community'}` : answered === 1 && unproven.join(', and ');
  return doubt
    ? new DeviceError('timeout', `${error.reason}; check ${doubt}`, { object: error.object, cause: error })
    : error;
}
