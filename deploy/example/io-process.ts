import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import type { Drive, Sense } from './messages.ts';

// Stands in for the process that owns a cabinet's I/O, which could be written in any language. It prints the outputs
// that it is given, and has a car waiting on detector 4.

const WATCHDOG_MS = 1500;
const SENSED: Sense = { detectors: 0b1000, temperature: 31, doorsOpen: [false, true] };

const [path = 'cabinet.sock'] = process.argv.slice(2);
let shown = '';

function show(outputs: string): void {
  if (outputs !== shown) console.log((shown = outputs));
}

function channels(mask: number): string {
  return (
    Array.from({ length: 32 }, (_, bit) => bit + 1)
      .filter((channel) => (mask >>> (channel - 1)) & 1)
      .join(',') || '-'
  );
}

// The lamps must never depend on the agent being alive.
const watchdog = setTimeout(() => show('flash: the agent is silent'), WATCHDOG_MS);

rmSync(path, { force: true });
createServer((socket) => {
  createInterface(socket)
    .on('error', () => socket.destroy())
    .on('line', (line) => {
      const { greens, yellows, flash, fan } = JSON.parse(line) as Drive;
      watchdog.refresh();
      show(flash ? 'flash' : `green ${channels(greens)}  yellow ${channels(yellows)}  fan ${fan ? 'on' : 'off'}`);
      socket.write(`${JSON.stringify(SENSED)}\n`);
    });
}).listen(path, () => console.log(`listening on ${path}`));
