import { once } from 'node:events';
import { realpathSync, rmSync, statSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { basename, dirname, resolve } from 'node:path';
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
    servers.push(...(await listenByName(name)));
    if (process.platform !== 'win32') servers.push(...(await listenInFolder(resolve(folder, 'lock'))));
    return release;
  } catch (error) {
    release();
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    throw new InputError('state-in-use', 'another agent is using this state folder', { file: folder });
  }
}

/** Claims a file's path, which stays claimed if the file is rotated. It holds within one container, on Linux and Windows. */
export async function lockFile(file: string): Promise<() => void> {
  const path = realpathSync.native(file);
  const { dev, ino } = statSync(dirname(path), { bigint: true });
  // Loaded here, as it slows the start of an agent that needs none.
  const { createHash } = await import('node:crypto');
  const digest = createHash('sha256')
    .update(`${dev}-${ino}-${basename(path)}`)
    .digest('hex');
  try {
    const servers = await listenByName(`ntcip-agent-file-${digest}`);
    return () => servers.forEach((server) => server.close());
  } catch (error) {
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    throw new InputError('file-in-use', 'another agent is writing this file', { file });
  }
}

async function listenByName(name: string): Promise<Server[]> {
  if (process.platform === 'linux') return [await listen(`\0${name}`)];
  return process.platform === 'win32' ? [await listen(`\\\\.\\pipe\\${name}`)] : [];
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
