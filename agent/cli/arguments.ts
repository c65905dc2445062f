import { parseArgs } from 'node:util';
import { InputError, messageOf } from '../../codec/errors.ts';
import { type Address, parseAddress } from '../../codec/ntcip/address.ts';
import { KIND_NAMES, type KindName } from '../kinds/kinds.ts';

/** The kinds' names, as a sentence lists them. */
export const KIND_CHOICES = `${KIND_NAMES.slice(0, -1).join(', ')} or ${KIND_NAMES[KIND_NAMES.length - 1]}`;

export const USAGE = `Usage: ntcip-agent --device ${KIND_NAMES.join('|')} --listen ADDRESS [options]

Answer SNMP, STMP and SFMP as an NTCIP device, emulated or wired to hardware.
To fit a signal to its event log, see ntcip-agent replay --help.

  --device KIND       ${KIND_CHOICES}
  --listen ADDRESS    a link to answer on; give it once for each
                        udp://127.0.0.1:16100     tcp://127.0.0.1:16100
                        serial:///dev/ttyS1?baud=9600&drop=5, or serial://COM3?…
                        pmpp+tcp://127.0.0.1:4001?drop=5   (or pmpp+udp)
  --config FILE       settings in YAML; an option here replaces the file's
  --check-config      check the settings and exit, opening nothing
  --state DIR         keep what managers write in this folder
  --backend MODULE    a JavaScript module that supplies the hardware
  --audit FILE        log every set; - for standard error
  --event-log FILE    write the device's high-resolution events as CSV
  --spat ADDRESS      send a signal's SPaT ten times a second; may be repeated
                        udp://127.0.0.1:6053[?format=j2735&intersection=7]
  --vendor-events     add measured splits, cycle and offset to that log
  --allow-factory-communities
                      take "public" and "administrator" off loopback

Emulation:
  --from FILE         what a recorded device serves: .snmprec or snmpwalk -On
  --mib FILE          its MIB, so that it takes sets and STMP; may be repeated
  --count N           N devices, on consecutive ports or drops (up to 10000)
  --sumo FILE         run this .sumocfg, with a controller for each NEMA signal
  --speed FACTOR      run the emulated clock faster; with --sumo it may be max
  --seed N            the same seed gives the same traffic and weather
  --traffic MODE      random (the default) or none
  --control HOST:PORT let tests drive the devices over HTTP; off loopback it
                        needs a token in $NTCIP_CONTROL_TOKEN
  --control-host NAME another name by which tests reach it; may be repeated
  --clock MODE        real (the default), or manual: moved by the control port

  -V, --version       print the version
  -h, --help          print this
`;

export interface Arguments {
  readonly help: boolean;
  readonly version: boolean;
  readonly checkConfig: boolean;
  readonly allowFactoryCommunities: boolean;
  readonly device?: KindName;
  readonly listen?: readonly Address[];
  readonly config?: string;
  readonly from?: string;
  readonly mibs?: readonly string[];
  readonly state?: string;
  readonly backend?: string;
  readonly audit?: string;
  readonly eventLog?: string;
  readonly spat?: readonly string[];
  readonly vendorEvents?: boolean;
  readonly count: number;
  readonly sumo?: string;
  /** Infinity for `max`. */
  readonly speed: number;
  readonly seed: number;
  readonly traffic: 'random' | 'none';
  readonly control?: string;
  readonly controlHosts: readonly string[];
  readonly clock: 'real' | 'manual';
}

const MAX_COUNT = 10_000;
const MAX_SPEED = 100_000;

const OPTIONS = {
  help: { type: 'boolean', short: 'h', default: false },
  version: { type: 'boolean', short: 'V', default: false },
  'check-config': { type: 'boolean', default: false },
  'allow-factory-communities': { type: 'boolean', default: false },
  device: { type: 'string' },
  listen: { type: 'string', multiple: true },
  config: { type: 'string' },
  from: { type: 'string' },
  mib: { type: 'string', multiple: true },
  state: { type: 'string' },
  backend: { type: 'string' },
  audit: { type: 'string' },
  'event-log': { type: 'string' },
  spat: { type: 'string', multiple: true },
  'vendor-events': { type: 'boolean' },
  count: { type: 'string', default: '1' },
  sumo: { type: 'string' },
  speed: { type: 'string', default: '1' },
  seed: { type: 'string', default: '1' },
  traffic: { type: 'string', default: 'random' },
  control: { type: 'string' },
  'control-host': { type: 'string', multiple: true },
  clock: { type: 'string', default: 'real' },
} as const;

/** Node's own parser is used because a controller starts this program, and it loads nothing. */
export function parseArguments(args: readonly string[]): Arguments {
  const values = readOptions(args);
  const empty = Object.entries(values).find(([, value]) => value === '');
  if (empty) throw usageError(`--${empty[0]} needs a value`);
  const speed = speedOf(values.speed, values.sumo !== undefined);
  const clock = choice('clock', values.clock, ['real', 'manual']);
  if (clock === 'manual' && speed !== 1) throw usageError('a manual clock has no --speed');
  if (values.control === undefined) {
    if (clock === 'manual') throw usageError('--clock manual needs --control, or nothing could move the clock');
    if (values['control-host']) throw usageError('--control-host needs --control');
  }
  return {
    help: values.help,
    version: values.version,
    checkConfig: values['check-config'],
    allowFactoryCommunities: values['allow-factory-communities'],
    device: values.device === undefined ? undefined : choice('device', values.device, KIND_NAMES),
    listen: values.listen?.map(parseAddress),
    config: values.config,
    from: values.from,
    mibs: values.mib,
    state: values.state,
    backend: values.backend,
    audit: values.audit,
    eventLog: values['event-log'],
    spat: values.spat,
    vendorEvents: values['vendor-events'],
    count: whole('count', values.count, 1, MAX_COUNT),
    sumo: values.sumo,
    speed,
    seed: whole('seed', values.seed, 0, 0xffffffff),
    traffic: choice('traffic', values.traffic, ['random', 'none']),
    control: values.control,
    controlHosts: values['control-host'] ?? [],
    clock,
  };
}

export function usageError(reason: string): InputError {
  return new InputError('bad-usage', `${reason} (see ntcip-agent --help)`);
}

function readOptions(args: readonly string[]): ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'] {
  try {
    return parseArgs({ args: [...args], options: OPTIONS }).values;
  } catch (error) {
    throw usageError(messageOf(error).split(/\.\s/)[0]);
  }
}

function speedOf(text: string, simulated: boolean): number {
  if (text.toLowerCase() === 'max' && simulated) return Infinity;
  if (Number(text) > 0 && Number(text) <= MAX_SPEED) return Number(text);
  throw usageError(`--speed must be a number above 0, up to ${MAX_SPEED}, or with --sumo, max`);
}

function choice<T extends string>(name: string, text: string, choices: readonly T[]): T {
  const chosen = choices.find((each) => each === text.toLowerCase());
  if (chosen === undefined) throw usageError(`--${name} must be ${choices.join(' or ')}, not "${text}"`);
  return chosen;
}

function whole(name: string, text: string, min: number, max: number): number {
  if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw usageError(`--${name} must be a whole number from ${min} to ${max}`);
}
