import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { delimiter, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../../../codec/errors.ts';
import type { Log } from '../../../log.ts';
import { failure, Traci } from './traci.ts';

const LOOPBACK = '127.0.0.1';
/** SUMO listens on every interface until its one client comes, so that client is prompt. */
const RETRY_MS = 5;
const WINDOWS = process.platform === 'win32';

/** SUMO_BINARY and SUMO_HOME are the variables that SUMO's own tools go by. */
export function findSumo({ SUMO_BINARY, SUMO_HOME, PATH = '' }: NodeJS.ProcessEnv): string {
  const name = SUMO_BINARY || 'sumo';
  const folders = [...PATH.split(delimiter).filter(Boolean), ...(SUMO_HOME ? [join(SUMO_HOME, 'bin')] : [])];
  const places = /[/\\]/.test(name) ? [resolve(name)] : folders.map((folder) => resolve(folder, name));
  const found = places.flatMap((place) => (WINDOWS ? [`${place}.exe`, place] : [place])).find(existsSync);
  if (found) return found;
  const reason = SUMO_BINARY
    ? `SUMO_BINARY names ${SUMO_BINARY}, which is not found`
    : 'the program sumo is not found on the PATH; install SUMO (on Debian: apt install sumo), or set SUMO_BINARY';
  throw new InputError('no-sumo', reason);
}

/** One run of the program sumo. */
export class SumoProcess {
  /** Settles once it has exited and all that it said is logged, with what went wrong if anything did. */
  readonly exited: Promise<Error | undefined>;
  readonly #child: ChildProcess;
  readonly #port: number;
  #running = true;
  #firstError: string | undefined;

  private constructor(child: ChildProcess, port: number, log: Log) {
    this.#child = child;
    this.#port = port;
    for (const input of [child.stdout, child.stderr]) {
      if (input) createInterface({ input }).on('line', (line) => this.#heard(line, log));
    }
    process.once('exit', this.#kill);
    this.exited = once(child, 'close')
      .then(
        ([status, signal]) =>
          status === 0 ? undefined : this.#death(status as number | null, signal as string | null),
        (error: unknown) => failure(`SUMO could not be started: ${messageOf(error)}`),
      )
      .finally(() => {
        this.#running = false;
        process.off('exit', this.#kill);
      });
  }

  static async start(binary: string, file: string, env: NodeJS.ProcessEnv, log: Log): Promise<SumoProcess> {
    const port = await freePort();
    const args = ['-c', resolve(file), '--remote-port', `${port}`, '--num-clients', '1', '--no-step-log'];
    // Without its schemas on disk, SUMO would fetch them from the web or refuse the files.
    if (!env.SUMO_HOME || !existsSync(join(env.SUMO_HOME, 'data', 'xsd'))) {
      for (const files of ['', '.net', '.routes']) args.push(`--xml-validation${files}`, 'never');
    }
    if (/sumo-gui[^/\\]*$/.test(binary)) args.push('--start', '--quit-on-end');
    // In a group of its own, it does not hear the terminal's Ctrl-C, and is closed in good order instead.
    const child = spawn(binary, args, { env, stdio: ['ignore', 'pipe', 'pipe'], detached: !WINDOWS });
    return new SumoProcess(child, port, log);
  }

  async connect(): Promise<Traci> {
    while (this.#running) {
      const socket = await this.#dial();
      if (socket) return new Traci(socket, () => this.lost());
      await sleep(RETRY_MS);
    }
    throw await this.lost();
  }

  /** Why it is gone, for when it should not be. */
  async lost(): Promise<Error> {
    return (await this.exited) ?? failure('SUMO quit before the end of the simulation');
  }

  readonly #kill = (): void => void this.#child.kill('SIGKILL');

  async #dial(): Promise<Socket | undefined> {
    const socket = connect(this.#port, LOOPBACK);
    const connected = await once(socket, 'connect').then(Boolean, () => false);
    // A port that nobody listens on can be given to the caller, which then reaches itself.
    if (connected && socket.localPort !== this.#port) return socket;
    if (connected) socket.resetAndDestroy();
    return undefined;
  }

  #heard(line: string, log: Log): void {
    if (line.trim() === '') return;
    if (line.startsWith('Error: ')) this.#firstError ??= line.slice('Error: '.length);
    log.info(`sumo: ${line}`);
  }

  #death(status: number | null, signal: string | null): Error {
    if (signal) return failure(`SUMO was killed by ${signal}, so its outputs may be incomplete`);
    return failure(`SUMO stopped with ${this.#firstError ? `an error: ${this.#firstError}` : `status ${status}`}`);
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
