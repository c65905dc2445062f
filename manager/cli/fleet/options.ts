import { type Command, InvalidArgumentError, Option } from 'commander';
import { InputError } from '../../../codec/errors.ts';
import { readUserText } from '../../../host/files.ts';
import { readSecret } from '../../fleet/inventory/row.ts';
import type { MqttOptions } from '../../fleet/mqtt/options.ts';
import { addInventoryOptions, type InventoryFlags } from '../inventory/flags.ts';
import { readOperators } from './operators.ts';
import type { ServiceOptions } from './service.ts';
import { MAX_THREADS } from './threads.ts';
import { parseShard } from '../../fleet/shard.ts';
import { duration, repeated } from '../../terminal/flags.ts';
import type { Terminal } from '../../terminal/terminal.ts';

export interface FleetFlags extends InventoryFlags {
  readonly once?: boolean;
  readonly for?: number;
  readonly check?: boolean;
  readonly json?: boolean;
  readonly changes?: boolean;
  readonly logLevel?: string;
  readonly shard?: string;
  readonly threads?: number;
  readonly alarmLimit?: Readonly<Record<string, number>>;
  readonly watch?: boolean;
  readonly mib?: readonly string[];
  readonly mibDir?: readonly string[];
  readonly traps?: string;
  readonly trapCommunity?: readonly string[];
  readonly db?: string;
  readonly dbKeep?: number;
  readonly dbKeepAudit?: number;
  readonly dbMax?: number;
  readonly backups?: string;
  readonly backupsAt?: number;
  readonly backupsUpdate?: boolean;
  readonly http?: string;
  readonly httpTokenFile?: string;
  readonly httpOperators?: string;
  readonly httpHost?: readonly string[];
  readonly mqtt?: string;
  readonly mqttPrefix?: string;
  readonly mqttPasswordFile?: string;
  readonly mqttCa?: string;
  readonly mqttCert?: string;
  readonly mqttKey?: string;
  readonly mqttAllow?: readonly string[];
  readonly mqttBuffer?: number;
}

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

export function addFleetOptions(command: Command): Command {
  command
    .addOption(
      new Option('--once', 'read every device once, print its values and stop').conflicts([
        'for',
        'http',
        'traps',
        'backups',
      ]),
    )
    .option('--for <duration>', 'stop after so long (default: at Ctrl-C)', duration)
    .option('--check', 'only read the inventory, and list its columns and devices')
    .option('--json', 'print lines of JSON')
    .option('--changes', 'print each change of a value, as well as states and traps')
    .addOption(new Option('--log-level <level>', 'for the log on standard error (default: info)').choices(LOG_LEVELS))
    .option('--shard <I/N>', 'take only part I, from 1 to N, of the lines')
    .option('--threads <count>', 'how many cores to poll on (default: by the size of the fleet)', threadCount)
    .option('--alarm-limit <alarm=duration>', 'in place of long-preempt=5m or clock-drift=10s; may be repeated', limit);
  return addInventoryOptions(command)
    .addOption(new Option('--watch', 'read it again whenever it changes').conflicts(['once', 'check']))
    .option('--mib <file>', 'a MIB file to take names and types from; may be repeated', repeated)
    .option('--mib-dir <folder>', 'where to look for the modules that it imports', repeated)
    .optionsGroup('Traps:')
    .option('--traps <[host:]port>', 'receive traps on this UDP port; PMPP stations are polled for theirs anyway')
    .option('--trap-community <name>', 'drop traps that carry another; may be repeated', repeated)
    .optionsGroup('History:')
    .option('--db <file>', 'keep changes, events and the audit trail in this SQLite file')
    .option('--db-keep <duration>', 'how long changes and events are kept (default: 30d)', retention)
    .option('--db-keep-audit <duration>', 'how long the audit trail is kept (default: 365d)', retention)
    .option('--db-max <size>', 'beyond this, the oldest changes and traps go early (default: 10GB)', size)
    .optionsGroup('Nightly backups:')
    .option('--backups <folder>', 'save each device here, then compare it each night and raise config-drift')
    .option('--backups-at <time>', 'when, by the clock of this host (default: 02:00)', timeOfDay)
    .option('--backups-update', 'replace the backup of a device that differs')
    .optionsGroup('Web page:')
    .option('--http <host:port>', 'serve the page, the API and metrics')
    .option('--http-token-file <file>', 'the token for writes and for other hosts (default: $NTCIP_HTTP_TOKEN)')
    .option('--http-operators <file>', 'named tokens for writes, a NAME:TOKEN on each line')
    .option('--http-host <name>', 'another name by which browsers reach it; may be repeated', repeated)
    .optionsGroup('MQTT:')
    .option('--mqtt <url>', 'publish to mqtt://host:1883 or mqtts://host:8883, as $NTCIP_MQTT_USERNAME')
    .option('--mqtt-password-file <file>', "that user's password (default: $NTCIP_MQTT_PASSWORD)")
    .option('--mqtt-ca <file>', "the authority to trust in place of the system's")
    .option('--mqtt-cert <file>', 'a client certificate')
    .option('--mqtt-key <file>', 'its key')
    .option('--mqtt-prefix <topic>', 'the first levels of every topic (default: ntcip)')
    .option('--mqtt-allow <list>', 'take commands, for these objects, show or blank; may be repeated', repeated)
    .option('--mqtt-buffer <size>', 'how much is kept through an outage (default: 32MB)', size);
}

/** Reads the files of secrets and certificates too. */
export function serviceOptions(
  flags: FleetFlags,
  { env }: Terminal,
  warn: (message: string) => void,
): Omit<ServiceOptions, 'inventory' | 'catalog' | 'log'> {
  const { db, backups, http, httpTokenFile } = flags;
  checkCompanions(flags);
  const token = httpTokenFile === undefined ? env.NTCIP_HTTP_TOKEN || undefined : readSecret(httpTokenFile, warn);
  const operators = flags.httpOperators === undefined ? undefined : readOperators(flags.httpOperators, warn);
  const limits = { keepMs: flags.dbKeep, keepAuditMs: flags.dbKeepAudit, maxBytes: flags.dbMax };
  return {
    shard: flags.shard === undefined ? undefined : parseShard(flags.shard),
    threads: flags.threads,
    alarmLimits: flags.alarmLimit,
    traps: { address: flags.traps, communities: flags.trapCommunity },
    history: db === undefined ? undefined : { file: db, ...limits },
    backups:
      backups === undefined ? undefined : { folder: backups, minute: flags.backupsAt, update: flags.backupsUpdate },
    web: http === undefined ? undefined : { address: http, token, operators, hosts: flags.httpHost },
    mqtt: flags.mqtt === undefined ? undefined : mqttOptions(flags.mqtt, flags, env, warn),
  };
}

/** An option that would be ignored, such as --mqtt-allow without --mqtt, is a mistake. */
function checkCompanions(flags: FleetFlags): void {
  for (const name of Object.keys(flags)) {
    const main = (['db', 'http', 'mqtt', 'backups'] as const).find((each) => name.startsWith(each));
    if (!main || flags[main] !== undefined) continue;
    throw new InputError('bad-option', `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()} needs --${main}`);
  }
}

function mqttOptions(
  url: string,
  flags: FleetFlags,
  env: Terminal['env'],
  warn: (message: string) => void,
): MqttOptions {
  const pem = (file: string | undefined): string | undefined => file && readUserText(file).text;
  const passwordFile = flags.mqttPasswordFile;
  return {
    url,
    username: env.NTCIP_MQTT_USERNAME || undefined,
    password: passwordFile === undefined ? env.NTCIP_MQTT_PASSWORD || undefined : readSecret(passwordFile, warn),
    ca: pem(flags.mqttCa),
    cert: pem(flags.mqttCert),
    key: pem(flags.mqttKey),
    prefix: flags.mqttPrefix,
    allow: flags.mqttAllow?.flatMap((list) => list.split(/[\s,]+/)).filter(Boolean),
    bufferBytes: flags.mqttBuffer,
  };
}

/** Elsewhere `30` is seconds and `6m` minutes. Meant as days or months, they would wipe the history. */
function retention(text: string): number {
  if (/[hd]$/i.test(text.trim())) return duration(text);
  throw new InvalidArgumentError('Write it in days or hours, like 30d or 12h.');
}

/** In minutes after midnight. */
function timeOfDay(text: string): number {
  const [, hours, minutes] = /^([01]?\d|2[0-3]):([0-5]\d)$/.exec(text.trim()) ?? [];
  if (!hours) throw new InvalidArgumentError('Write it like 02:00 or 23:30.');
  return Number(hours) * 60 + Number(minutes);
}

function threadCount(text: string): number {
  if (/^\d+$/.test(text.trim()) && Number(text) >= 1 && Number(text) <= MAX_THREADS) return Number(text);
  throw new InvalidArgumentError(`Write a whole number from 1 to ${MAX_THREADS}.`);
}

function limit(text: string, earlier: FleetFlags['alarmLimit']): Record<string, number> {
  const [, alarm, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!alarm) throw new InvalidArgumentError('Write it like long-preempt=10m.');
  return { ...earlier, [alarm.trim().toLowerCase()]: duration(value) };
}

function size(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?)\s*([kmgt])b?$/i.exec(text.trim()) ?? [];
  if (Number(number) > 0) return Number(number) * 1000 ** ('kmgt'.indexOf(unit.toLowerCase()) + 1);
  throw new InvalidArgumentError('Write a size like 500kB, 32MB or 10GB.');
}
