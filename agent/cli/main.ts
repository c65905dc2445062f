#!/usr/bin/env node
import { writeFileSync } from 'node:fs';
import { messageOf } from '../../codec/errors.ts';
import { systemClock } from '../../host/time/clock.ts';
import { throttled } from '../security/throttle.ts';
import { run } from './program.ts';

/** How long a backend that hangs can hold up shutdown. */
const SHUTDOWN_MS = 5000;

/** Opening Node's own streams takes milliseconds. */
function writerTo(descriptor: number): (text: string) => void {
  return (text) => writeFileSync(descriptor, text);
}

const err = writerTo(2);
function complain(message: string): void {
  try {
    err(`ntcip-agent: error: ${message}\n`);
  } catch {
    // There is nowhere else to say it.
  }
}

const stop = new AbortController();

stop.signal.addEventListener('abort', () => {
  setTimeout(() => {
    complain('the backend did not close in time');
    process.exit(1);
  }, SHUTDOWN_MS);
});

// A second signal finds no handler and ends the process at once. A terminal that closes may send SIGHUP twice.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGBREAK'] as const) process.once(signal, () => stop.abort());
process.on('SIGHUP', () => stop.abort());

// What a backend throws from its own timers and promises must not take the device down.
const report = throttled(systemClock, complain);
process.on('uncaughtException', (error) => report(messageOf(error)));

process.once('beforeExit', () => {
  complain('the backend left a promise that can never settle');
  process.exit(1);
});

// It exits outright, as a backend may leave handles open.
void run(process.argv.slice(2), { out: writerTo(1), err, env: process.env, signal: stop.signal }).then((status) =>
  process.exit(status),
);
