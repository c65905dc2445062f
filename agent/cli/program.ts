import { codeOf, InputError, messageOf } from '../../codec/errors.ts';
import { printable } from '../../codec/text/printable.ts';
import { VERSION } from '../../host/version.ts';
import { COMMANDS } from '../kinds/commands.ts';
import { isDialled, type Link } from '../links/listen.ts';
import { addressIfKnown } from '../links/names.ts';
import type { Log } from '../log.ts';
import { parseArguments, USAGE } from './arguments.ts';
import { prepareLaunch, type Launch } from './launch.ts';
import { Service } from './service.ts';

/** What the program has of its process. `out` and `err` throw when the text cannot be written. */
export interface Surroundings {
  out(text: string): void;
  err(text: string): void;
  readonly env: NodeJS.ProcessEnv;
  /** Asks the agent to stop. */
  readonly signal: AbortSignal;
}

/** Runs `ntcip-agent` until it is told to stop, and returns its exit status. */
export async function run(argv: readonly string[], surroundings: Surroundings): Promise<number> {
  const say = (level: string) => (message: string) =>
    tryTo(() => surroundings.err(`ntcip-agent: ${level}${printable(message)}\n`));
  const log: Log = { info: say(''), warn: say('warning: '), error: say('error: ') };
  try {
    const command = COMMANDS.get(argv[0]);
    if (command) {
      print(surroundings, (await command()).runCommand(argv.slice(1), log));
      return 0;
    }
    const args = parseArguments(argv);
    if (args.help) print(surroundings, USAGE);
    else if (args.version) print(surroundings, `${VERSION}\n`);
    else if (args.checkConfig) {
      let verdict = 'the configuration is good';
      const warn = (warning: string): void => {
        verdict = 'the configuration can be used, but see the warnings';
        log.warn(warning);
      };
      const plan = await prepareLaunch(args, surroundings.env, warn);
      await (await import('./check.ts')).checkPlan(plan, warn);
      await warnOfUnknownNames(plan, log);
      print(surroundings, `${verdict}\n`);
    } else
      return await serve(
        await prepareLaunch(args, surroundings.env, (warning) => log.warn(warning)),
        log,
        surroundings,
      );
    return 0;
  } catch (error) {
    log.info(messageOf(error));
    return error instanceof InputError ? 2 : 1;
  }
}

/** A reader that has seen enough, as `head` has, is no failure. A full disk is. */
function print(surroundings: Surroundings, text: string): void {
  try {
    surroundings.out(text);
  } catch (cause) {
    if (codeOf(cause) !== 'EPIPE') throw new Error(`cannot write the output: ${messageOf(cause)}`, { cause });
  }
}

function tryTo(write: () => void): void {
  try {
    write();
  } catch {
    // Nobody is reading, which is no reason to stop a device.
  }
}

async function serve(plan: Launch, log: Log, { out, err, env, signal }: Surroundings): Promise<number> {
  if (plan.config.settings.objects) (await import('./check.ts')).checkObjects(plan);
  const service = new Service(plan, log);
  try {
    await service.start(err);
    const what = plan.count === 1 ? plan.model.kind.name : `${plan.count} ${plan.model.kind.name} devices`;
    const ports = describeDevices(plan, service.links);
    const control = service.controlUrl ? `control port at ${service.controlUrl}\n` : '';
    tryTo(() =>
      out(`${what} listening on ${printable(service.links.map(describeLink).join(' and '))}\n${ports}${control}`),
    );
    const stopNotifying = env.NOTIFY_SOCKET ? (await import('./systemd.ts')).notifySystemd(env, log) : undefined;
    await service.run(signal).finally(stopNotifying);
  } finally {
    await service.stop();
  }
  return service.failed ? 1 : 0;
}

/** The agent would start and keep trying, but the name may be mistyped. */
async function warnOfUnknownNames({ listen }: Launch, log: Log): Promise<void> {
  for (const { host } of listen.filter(isDialled)) {
    if (!(await addressIfKnown(host))) log.warn(`the name ${host} does not resolve at present`);
  }
}

/** A line for each device of a simulation. */
function describeDevices({ simulation, model }: Launch, links: readonly Link[]): string {
  const lines = simulation?.devices.map(
    ({ name }, i) => `${model.kind.name} ${name} at ${links.map(({ addresses }) => addresses[i]).join(' and ')}`,
  );
  return lines?.map((line) => `${printable(line)}\n`).join('') ?? '';
}

function describeLink({ addresses }: Link): string {
  return addresses.length === 1 ? addresses[0] : `${addresses[0]} to ${addresses[addresses.length - 1]}`;
}
