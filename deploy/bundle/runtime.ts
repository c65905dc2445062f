import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import { fileError } from '../../host/files.ts';
import { readElf } from './elf.ts';

export const OLDEST_NODE = '20.19';

/** The processors that have both a Node and a serial driver, by Debian's names. */
export const ARCHITECTURES = [
  { name: 'amd64', machine: 0x3e, drivers: 'linux-x64' },
  { name: 'arm64', machine: 0xb7, drivers: 'linux-arm64' },
  { name: 'armhf', machine: 0x28, drivers: 'linux-arm' },
] as const;
export type Architecture = (typeof ARCHITECTURES)[number];

/** The C and C++ runtimes, which are all that the builds of nodejs.org load. */
const BASE_LIBRARY = /^(ld-|lib(c|m|dl|rt|util|pthread|atomic|gcc_s|stdc\+\+)\.)/;

/** A Node that can be packed with the agent. */
export interface Runtime {
  readonly file: string;
  readonly licence: string | undefined;
  readonly architecture: Architecture;
  /** Built for musl, as on Alpine, so that Debian cannot run it. */
  readonly musl: boolean;
}

/** Judges a Node by its bytes alone, as it may be for another processor. */
export function readRuntime(file: string): Runtime {
  let program: Buffer;
  try {
    program = readFileSync(file);
  } catch (error) {
    throw fileError(file, error);
  }
  const refusal = (reason: string): InputError =>
    new InputError('bad-file', `${reason}; give bin/node of a Linux build from nodejs.org`, { file });
  const elf = readElf(program);
  const architecture = ARCHITECTURES.find(({ machine }) => machine === elf?.machine);
  if (!elf || !architecture) {
    throw refusal(`it is not a whole Linux program for ${ARCHITECTURES.map(({ name }) => name).join(', ')}`);
  }
  const absent = elf.libraries.filter((name) => !BASE_LIBRARY.test(name));
  if (absent.length > 0) throw refusal(`it needs ${absent.join(', ')}, which would not be packed with it`);
  const version = versionOf(program);
  if (!version) throw refusal('it is not Node');
  if (version.localeCompare(OLDEST_NODE, 'en', { numeric: true }) < 0) {
    throw refusal(`it is Node ${version}, and the agent needs ${OLDEST_NODE} or later`);
  }
  const licence = ['../LICENSE', '../share/doc/nodejs/copyright']
    .map((path) => join(dirname(realpathSync(file)), path))
    .find(existsSync);
  return { file, licence, architecture, musl: elf.libraries.some((name) => /musl|^libc\.so$/.test(name)) };
}

/** Node holds its version in its inspector's name, and in the address of its headers. */
function versionOf(program: Buffer): string | undefined {
  return /(?:node\.js\/|\/node-)v(\d+\.\d+\.\d+)(?:-[\w.-]+)?\0/.exec(program.toString('latin1'))?.[1];
}
