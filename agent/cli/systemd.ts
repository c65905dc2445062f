import { execFile } from 'node:child_process';
import type { Log } from '../log.ts';

/**
 * Tells systemd that the agent is ready, and feeds its watchdog until the function returned is called. Node cannot
 * send to a Unix datagram socket, so `systemd-notify` does it, and the unit needs `NotifyAccess=all`.
 */
export function notifySystemd(env: NodeJS.ProcessEnv, log: Log): () => void {
  let warned = false;
  const notify = (state: string): void => {
    execFile('systemd-notify', [state], { env, timeout: 10_000 }, (error) => {
      if (error && !warned) log.warn(`systemd-notify failed: ${error.message.trim()}`);
      warned = error !== null;
    });
  };
  notify('READY=1');
  const watchdogMs = Number(env.WATCHDOG_USEC) / 1000;
  // A timer runs only while the event loop turns, which is what the watchdog is there to know.
  const timer = watchdogMs > 0 ? setInterval(notify, watchdogMs / 3, 'WATCHDOG=1') : undefined;
  return () => clearInterval(timer);
}
