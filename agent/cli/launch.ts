import { messageOf } from '../../codec/errors.ts';
import { type Address, linkName } from '../../codec/ntcip/address.ts';
import { policyOf, snmpV3Of } from '../config/access.ts';
import { type BackendModule, HANDLER_KIT, loadBackend } from '../config/backend.ts';
import { type Config, configError, NO_CONFIG } from '../config/config.ts';
import type { ControlPort } from '../control/port.ts';
import type { EventSource, KindEntry, Push, Simulation } from '../kinds/entry.ts';
import { KIND_NAMES, type KindName, loadKind, openKind, pushOf } from '../kinds/kinds.ts';
import type { ConfiguredCell } from '../config/objects.ts';
import { DeviceModel } from '../model/create.ts';
import type { SnmpV3 } from '../protocols/snmp-v3.ts';
import type { Policy } from '../security/policy.ts';
import { type Arguments, KIND_CHOICES, usageError } from './arguments.ts';

/** What to run: the command line over the configuration file, with nothing opened yet. */
export interface Launch extends Pick<Arguments, 'count' | 'clock' | 'speed' | 'seed' | 'traffic' | 'state' | 'audit'> {
  readonly config: Config;
  readonly control: ControlPort | undefined;
  readonly eventLog: { readonly file: string; readonly source: EventSource } | undefined;
  readonly push: Push | undefined;
  readonly simulation: Simulation | undefined;
  readonly model: DeviceModel;
  readonly cells: readonly ConfiguredCell[];
  readonly listen: readonly Address[];
  readonly backend: BackendModule | undefined;
  readonly policy: Policy;
  readonly snmpV3: SnmpV3 | undefined;
}

export async function prepareLaunch(
  args: Arguments,
  env: NodeJS.ProcessEnv,
  warn?: (message: string) => void,
): Promise<Launch> {
  const config =
    args.config === undefined ? NO_CONFIG : (await import('../config/read.ts')).readConfig(args.config, warn);
  const { settings } = config;
  const { clock, speed, seed, traffic } = args;
  const { device = settings.device, listen = settings.listen ?? [], backend: backendFile = settings.backend } = args;
  const { state = settings.state, audit = settings.audit, eventLog: eventFile = settings.eventLog } = args;
  if (device === undefined) throw usageError(`say which device to be, with --device ${KIND_CHOICES}`);
  if (listen.length === 0) throw usageError('say where to listen, like --listen udp://127.0.0.1:16100');
  const { from = settings.from, mibs = settings.mibs } = args;
  const kind = await openKind(device, { from, mibs }, (message) => warn?.(message));
  const simulation = await simulationOf(args, kind, env, warn);
  const count = simulation?.devices.length ?? args.count;
  const { vendorEvents = settings.vendorEvents } = args;
  if (vendorEvents && eventFile === undefined) throw usageError('--vendor-events adds to the log of --event-log FILE');
  const eventLog =
    eventFile === undefined ? undefined : { file: eventFile, source: await eventSourceOf(kind, vendorEvents) };
  refuseRepeats(listen);
  const push = await pushOf(kind, args.spat ?? settings.spat ?? [], count).catch((error: unknown) => {
    throw args.spat ? error : configError(config, ['spat'], messageOf(error));
  });

  const backend = backendFile === undefined ? undefined : await loadBackend(backendFile);
  if (backend?.default && simulation) throw usageError('--sumo is the hardware, so a backend cannot supply it too');
  if (backend?.default && speed !== 1) throw usageError('--speed would shorten the intervals of real hardware');
  if (backend?.default && args.control !== undefined) {
    throw usageError('--control is for emulated devices, and is refused with a backend that supplies hardware');
  }
  const control = await controlPortOf({ ...args, count }, device, listen, env);
  const objects = config === NO_CONFIG ? undefined : await import('../config/objects.ts');
  let cells: ConfiguredCell[] = [];
  const model = new DeviceModel(kind, {
    modules: [...(settings.modules ?? []), ...(backend?.modules ?? [])],
    extend: (registry) => backend?.extend?.(registry, HANDLER_KIT),
    configure(values, registry) {
      cells = objects?.configuredCells(config, registry) ?? [];
      for (const { object, value, index } of cells) values.put(object, value, index);
    },
  });
  const policy = policyOf(config, args.allowFactoryCommunities);
  const snmpV3 = await snmpV3Of(config, state !== undefined);
  return {
    control,
    count,
    clock,
    speed,
    seed,
    traffic,
    state,
    audit,
    eventLog,
    push,
    simulation,
    config,
    model,
    cells,
    listen,
    backend,
    policy,
    snmpV3,
  };
}

async function simulationOf(
  { sumo, count, seed, traffic }: Arguments,
  kind: KindEntry,
  env: NodeJS.ProcessEnv,
  warn?: (message: string) => void,
): Promise<Simulation | undefined> {
  if (sumo === undefined) return undefined;
  if (!kind.simulate) throw usageError(`SUMO has no use for a ${kind.name} device`);
  if (count !== 1) throw usageError('--sumo makes a device for each signal of the network, and takes no --count');
  if (traffic === 'none' || seed !== 1) warn?.("--traffic and --seed do not change SUMO's traffic; its own files do");
  return kind.simulate(sumo, env, (message) => warn?.(message));
}

async function controlPortOf(
  { control: address, controlHosts: hosts, count }: Arguments,
  kind: KindName,
  listen: readonly Address[],
  env: NodeJS.ProcessEnv,
): Promise<ControlPort | undefined> {
  if (address === undefined) return undefined;
  const { prepareControlPort } = await import('../control/port.ts');
  return prepareControlPort({ address, hosts, token: env.NTCIP_CONTROL_TOKEN || undefined, kind, count, listen });
}

async function eventSourceOf({ eventLog }: KindEntry, vendorCodes?: boolean): Promise<EventSource> {
  if (eventLog) return { ...eventLog, follow: (device, write) => eventLog.follow(device, write, { vendorCodes }) };
  const kinds = await Promise.all(KIND_NAMES.map(loadKind));
  const names = kinds.filter((kind) => kind.eventLog).map(({ name }) => name);
  throw usageError(`only a ${names.join(' or ')} has a high-resolution event log`);
}

function refuseRepeats(addresses: readonly Address[]): void {
  const names = addresses.filter((address) => !('port' in address) || address.port !== 0).map(linkName);
  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated) throw usageError(`${repeated} is given twice; for several drops on one line use --count`);
}
