import { once } from 'node:events';
import { rmSync, statSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { resolve } from 'node:path';
import { codeOf, InputError } from '../../codec/errors.ts';

/** The shortest limit on a socket's path among the systems that Node runs on. */
const MAX_SOCKET_PATH = 103;

/**
 * Claims a folder for this process and returns the way to let go. The claim is a listening socket, which the system
 * frees however the process ends; a file holding a process number could go stale in a power cut.
 */
export async function lockFolder(folder: string): Promise<() => void> {
  const { dev, ino } = statSync(folder, { bigint: true });
  const name = `ntcip-agent-state-${dev}-${ino}`;
  const servers: Server[] = [];
  const release = (): void => servers.forEach((server) => server.close());
  try {
    // A name outside the file system settles a race between two starts; the socket in the folder is seen by an agent
    // in another container.
    if (process.platform === 'linux') servers.push(await listen(`\0${name}`));
    if (process.platform === 'win32') servers.push(await listen(`\\\\.\\pipe\\${name}`));
    else servers.push(...(await listenInFolder(resolve(folder, 'lock'))));
    return release;
  } catch (error) {
    release();
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    throw new InputError('state-in-use', 'another agent is using this state folder', { file: folder });
  }
}

async function listenInFolder(path: string): Promise<Server[]> {
  if (Buffer.byteLength(path) > MAX_SOCKET_PATH) return [];
  if (!(await answers(path))) rmSync(path, { force: true });
  try {
    return [await listen(path)];
  } catch (error) {
    if (codeOf(error) === 'EADDRINUSE') throw error;
    // Some file systems, FAT for one, cannot hold a socket.
    return [];
  }
}

async function listen(path: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(path), 'listening');
  return server;
}

function answers(path: string): Promise<boolean> {
  return new Promise((settle) => {
    const socket = connect(path, () => {
      socket.destroy();
      settle(true);
    }).on('error', () => settle(false));
  });
}
