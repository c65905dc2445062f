import { once } from 'node:events';
import { InputError, messageOf } from '../../codec/errors.ts';
import { printable } from '../../codec/text/printable.ts';
import { VERSION } from '../../mibs/version.ts';
import type { Link } from '../links/listen.ts';
import type { Log } from '../log.ts';
import { parseArguments, USAGE } from './arguments.ts';
import { makePlan, type Plan } from './plan.ts';
import { Service } from './service.ts';

/** What the program has of its process. */
export interface Surroundings {
  out(text: string): void;
  err(text: string): void;
  readonly env: NodeJS.ProcessEnv;
  /** Asks the agent to stop. */
  readonly signal: AbortSignal;
}

/** Runs `ntcip-agent` until it is told to stop, and returns its exit status. */
export async function run(argv: readonly string[], surroundings: Surroundings): Promise<number> {
  const say = (level: string) => (message: string) => surroundings.err(`ntcip-agent: ${level}${printable(message)}\n`);
  const log: Log = { info: say(''), warn: say('warning: '), error: say('error: ') };
  try {
    const args = parseArguments(argv);
    if (args.help) surroundings.out(USAGE);
    else if (args.version) surroundings.out(`${VERSION}\n`);
    else if (args.checkConfig) {
      await (await import('./check.ts')).checkPlan(await makePlan(args));
      surroundings.out('the configuration is good\n');
    } else await serve(await makePlan(args), log, surroundings);
    return 0;
  } catch (error) {
    log.info(messageOf(error));
    return error instanceof InputError ? 2 : 1;
  }
}

async function serve(plan: Plan, log: Log, { out, err, env, signal }: Surroundings): Promise<void> {
  if (plan.config.settings.objects) (await import('./check.ts')).checkObjects(plan);
  const service = new Service(plan, log);
  try {
    await service.start(err);
    const what = plan.count === 1 ? plan.model.kind.name : `${plan.count} ${plan.model.kind.name} devices`;
    out(`${what} listening on ${printable(service.links.map(describeLink).join(' and '))}\n`);
    const stopNotifying = env.NOTIFY_SOCKET ? (await import('./systemd.ts')).notifySystemd(env, log) : undefined;
    if (!signal.aborted) await once(signal, 'abort');
    stopNotifying?.();
  } finally {
    await service.stop();
  }
}

function describeLink({ addresses }: Link): string {
  return addresses.length === 1 ? addresses[0] : `${addresses[0]} to ${addresses[addresses.length - 1]}`;
}
