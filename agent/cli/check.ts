import { InputError } from '../../codec/errors.ts';
import { VirtualClock } from '../../host/time/virtual-clock.ts';
import { Agent } from '../agent.ts';
import { engineIdOf } from '../config/access.ts';
import { configError } from '../config/config.ts';
import { checkRows } from '../config/objects.ts';
import type { Device } from '../device/device.ts';
import { checkLink } from '../links/listen.ts';
import { SILENT } from '../log.ts';
import type { Launch } from './launch.ts';
import { checkLogFiles } from './log-files.ts';

/** Tries the configured objects on an emulated device whose clock stands still, so no hardware ever sees bad ones. */
export function checkObjects(plan: Launch): void {
  rehearse(plan).stop();
}

/** All that can be checked with no port, state folder or hardware. The running agent may be holding those. */
export async function checkPlan(plan: Launch, warn: (message: string) => void): Promise<void> {
  checkLogFiles(plan);
  engineIdOf(plan.config, 0, plan.count);
  const agent = new Agent(() => rehearse(plan, { ...SILENT, warn }), {
    policy: plan.policy,
    sendDatagram: () => Promise.resolve(),
  });
  try {
    for (const address of plan.listen) await checkLink(address, [agent], plan.count);
  } finally {
    agent.stop();
  }
}

function rehearse({ model, config, cells }: Launch, log = SILENT): Device {
  try {
    const device = model.start({ clock: new VirtualClock(), log });
    checkRows(config, cells, device);
    return device;
  } catch (error) {
    const inconsistent = error instanceof InputError && error.code === 'inconsistent-database';
    throw inconsistent ? configError(config, ['objects'], error.reason) : error;
  }
}
