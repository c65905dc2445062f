import { parentPort } from 'node:worker_threads';
import { SocketHost } from './host.ts';

// The program of a thread that owns sockets. package.json names its built form `#socket-thread`.

if (parentPort) new SocketHost(parentPort);
