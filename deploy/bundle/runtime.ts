import { chmodSync, copyFileSync, existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { InputError } from '../../codec/errors.ts';
import { fileError } from '../../mibs/files.ts';

/** Debian's name for each ELF machine that has both a Node and a serial driver. */
const ARCHITECTURES: Readonly<Record<number, string>> = { 0x28: 'armhf', 0x3e: 'amd64', 0xb7: 'arm64' };
const ELF_MACHINE_AT = 18;

/** Copies a Node program into the image, with its licence, and returns its architecture. */
export function addRuntime(node: string, folder: string): string {
  let program: Buffer;
  try {
    program = readFileSync(node);
  } catch (error) {
    throw fileError(node, error);
  }
  const isElf = program.length > ELF_MACHINE_AT + 2 && program.toString('latin1', 0, 4) === '\x7fELF';
  const architecture = isElf ? ARCHITECTURES[program.readUInt16LE(ELF_MACHINE_AT)] : undefined;
  if (!architecture) {
    throw new InputError('bad-file', `it is not a Linux program for ${Object.values(ARCHITECTURES).join(', ')}`, {
      file: node,
    });
  }
  copyFileSync(node, join(folder, 'node'));
  chmodSync(join(folder, 'node'), 0o755);
  const licence = ['../LICENSE', '../share/doc/nodejs/copyright']
    .map((path) => join(dirname(node), path))
    .find(existsSync);
  if (licence) copyFileSync(licence, join(folder, 'NODE-LICENSE'));
  return architecture;
}
