import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { onTestFinished } from 'vitest';
import { ROOT } from './needs.ts';

const { bin } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const FOLDERS = { ntcip: 'manager', 'ntcip-agent': 'agent' };

/** The command line of one of our programs: the built one under `npm test`, otherwise its source. */
export function commandLine(program: keyof typeof FOLDERS) {
  if (process.env.NTCIP_TEST_BUILT) return [process.execPath, join(ROOT, bin[program])];
  const tsx = pathToFileURL(join(ROOT, 'node_modules/tsx/dist/loader.mjs')).href;
  return [process.execPath, '--import', tsx, join(ROOT, FOLDERS[program], 'cli/main.ts')];
}

/** Starts one of our programs or any other. The caller stops it. */
export function start(program: string, args: string[], options: { env?: object; cwd?: string; input?: string } = {}) {
  const [file, ...first] = program in FOLDERS ? commandLine(program as keyof typeof FOLDERS) : [program];
  const child = spawn(file, [...first, ...args], { cwd: options.cwd, env: { ...process.env, ...options.env } });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined).end(options.input);
  const ended = once(child, 'close').then(([status]) => ({ status: status as number | null, ...output }));
  return {
    child,
    output,
    ended,
    /** Resolves when either stream has shown the pattern; rejects if the program ends first. */
    prints: (pattern: RegExp) =>
      new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stdout) ?? pattern.exec(output.stderr);
          if (match) resolve(match);
        };
        child.stdout.on('data', look);
        child.stderr.on('data', look);
        look();
        ended.then(() => reject(new Error(`${program} ended before printing ${pattern}:\n${output.stderr}`)), reject);
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

export const runProgram = (...args: Parameters<typeof start>) => start(...args).ended;

/** Runs `ntcip` inside the test's process, which is much quicker than starting it. */
export async function ntcip(
  args: string[],
  options: { input?: string | Uint8Array; env?: object; signal?: AbortSignal } = {},
) {
  const { run } = await import('../../manager/cli/program.ts');
  const collect = () => {
    const chunks: Buffer[] = [];
    return { stream: new PassThrough().on('data', (chunk) => chunks.push(chunk)), bytes: () => Buffer.concat(chunks) };
  };
  const [out, err] = [collect(), collect()];
  const status = await run(args, {
    stdin: Readable.from([Buffer.from(options.input ?? '')]),
    stdout: out.stream,
    stderr: err.stream,
    env: { ...options.env },
    signal: options.signal ?? new AbortController().signal,
    exitCode: 0,
  });
  await new Promise(setImmediate);
  return { status, stdout: out.bytes().toString(), stderr: err.bytes().toString(), bytes: out.bytes() };
}

/** A loopback port that was free a moment ago, for programs that cannot take port 0. */
export async function freePort(kind: 'udp' | 'tcp' = 'udp') {
  const socket = kind === 'udp' ? createSocket('udp4').bind(0, '127.0.0.1') : createServer().listen(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address() as AddressInfo;
  await new Promise((resolve) => socket.close(() => resolve(undefined)));
  return port;
}

/** A folder that is removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'ntcip-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
