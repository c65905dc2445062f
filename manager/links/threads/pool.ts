import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { openSocket, type OpenSocket } from '../socket.ts';
import { RemoteSockets } from './remote.ts';

/** A thread holds only the datagrams of a few milliseconds. */
const YOUNG_GENERATION_MB = 4;

/** Threads that do a manager's sending and receiving, which is nearly half of what a poll costs. */
export class SocketThreads {
  readonly #workers: Worker[] = [];
  #living: RemoteSockets[] = [];
  #turn = 0;

  /** A thread that dies is told of, and its sockets are opened again on the others, or in the end on this one. */
  constructor(
    count: number,
    onDeath: (cause: Error) => void,
    program = createRequire(import.meta.url).resolve('#socket-thread'),
  ) {
    for (let i = 0; i < count; i++) {
      const worker = new Worker(program, { resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB } });
      const sockets = new RemoteSockets(worker);
      worker.on('error', (cause: Error) => {
        this.#living = this.#living.filter((each) => each !== sockets);
        onDeath(cause);
        sockets.fail(cause);
      });
      worker.unref();
      this.#workers.push(worker);
      this.#living.push(sockets);
    }
  }

  readonly open: OpenSocket = (family, listener) => {
    const living = this.#living;
    return living.length > 0
      ? living[this.#turn++ % living.length].open(family, listener)
      : openSocket(family, listener);
  };

  async close(): Promise<void> {
    await Promise.all(this.#workers.map((worker) => worker.terminate()));
  }
}
