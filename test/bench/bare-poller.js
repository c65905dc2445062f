// The least that a Node poller can be: bare-poller.js FIRST_PORT PER_HOST DEVICES SECONDS
// Once a second it asks each port for the dynamic object that a fleet has defined, in batches as far apart as the fleet's.

import { Buffer } from 'node:buffer';
import console from 'node:console';
import { createSocket } from 'node:dgram';
import { performance } from 'node:perf_hooks';
import process from 'node:process';
import { setTimeout } from 'node:timers';

const WARM_UP_SECONDS = 3;
const GET = Buffer.of(0x8d);
const RESPONSE = 0xcd;

const [firstPort, perHost, devices, seconds] = process.argv.slice(2).map(Number);
const BATCH_MS = devices >= 5000 ? 25 : 10;
const hosts = Array.from({ length: Math.ceil(devices / perHost) }, (_, i) => `127.0.0.${i + 1}`);
const socket = createSocket({
  type: 'udp4',
  recvBufferSize: 1 << 22,
  lookup: (address, _, found) => found(null, address, 4),
});
const began = performance.now();
let [batch, sent, answered, start] = [0, 0, 0, undefined];

function poll() {
  const elapsed = (++batch * BATCH_MS) / 1000;
  if (elapsed > WARM_UP_SECONDS) start ??= { sent, usage: process.cpuUsage() };
  while (sent < Math.floor(elapsed * devices)) {
    const device = sent++ % devices;
    socket.send(GET, firstPort + (device % perHost), hosts[Math.floor(device / perHost)]);
  }
  if (elapsed < WARM_UP_SECONDS + seconds) setTimeout(poll, Math.max(0, began + batch * BATCH_MS - performance.now()));
  else setTimeout(finish, 500);
}

function finish() {
  const { user, system } = process.cpuUsage(start.usage);
  const micros = ((user + system) * sent) / (sent - start.sent);
  console.log(JSON.stringify({ sent, answered, micros, peakMiB: process.memoryUsage.rss() / 2 ** 20 }));
  socket.close();
}

socket.on('message', (reply) => void (reply[0] === RESPONSE && answered++));
socket.bind(0, '127.0.0.1', poll);
