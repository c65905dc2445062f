#!/usr/bin/env node
import { writeSync } from 'node:fs';
import { messageOf } from '../../codec/errors.ts';
import { systemClock } from '../../mibs/time/clock.ts';
import { throttled } from '../security/throttle.ts';
import { run } from './program.ts';

/** How long a backend that hangs can hold up shutdown. */
const SHUTDOWN_MS = 5000;

/** Opening Node's own streams takes milliseconds. */
function writerTo(descriptor: number): (text: string) => void {
  return (text) => {
    try {
      writeSync(descriptor, text);
    } catch {
      // Nobody is reading, which is no reason to stop a device.
    }
  };
}

const err = writerTo(2);
const stop = new AbortController();

// A second signal finds no handler and ends the process at once.
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  process.once(signal, () => {
    stop.abort();
    setTimeout(() => {
      err('ntcip-agent: error: the backend did not close in time\n');
      process.exit(1);
    }, SHUTDOWN_MS);
  });
}

// What a backend throws from its own timers and promises must not take the device down.
const report = throttled(systemClock, (message) => err(`ntcip-agent: error: ${message}\n`));
process.on('uncaughtException', (error) => report(messageOf(error)));

process.once('beforeExit', () => {
  err('ntcip-agent: error: the backend left a promise that can never settle\n');
  process.exit(1);
});

// It exits outright, as a backend may leave handles open.
void run(process.argv.slice(2), { out: writerTo(1), err, env: process.env, signal: stop.signal }).then((status) =>
  process.exit(status),
);
