import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readElf } from '../../deploy/bundle/elf.ts';
import { buildImage } from '../../deploy/bundle/image.ts';
import { readRuntime } from '../../deploy/bundle/runtime.ts';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { scratchFolder } from '../support/programs.ts';

/** A small program that holds this text, and loads the library if one is named. */
function programWith(text: string, library?: string) {
  const cwd = scratchFolder();
  const compile = (input: string, ...args: string[]) => execFileSync('gcc', ['-xc', '-', ...args], { input, cwd });
  if (library) compile('int f;', '-shared', '-o', library);
  const link = library ? ['-Wl,--no-as-needed', '-L.', `-l:${library}`] : [];
  compile(`const char *text = "${text}"; int main() {}`, '-o', 'node', ...link);
  return join(cwd, 'node');
}

describeNeeding(['gcc', 'readelf'], 'the Node to pack', () => {
  it.each([
    ['a stub for libnode', 'node.js/v22.1.0', 'libnode.so.127', /it needs libnode\.so\.127, which would not be packed/],
    ["one that needs its system's libuv", 'node.js/v22.1.0', 'libuv.so.1', /it needs libuv\.so\.1/],
    ['Node 18', 'node.js/v18.20.4', undefined, /it is Node 18\.20\.4, and the agent needs 20\.19 or later/],
    ['Node 20.9', '/v20.9.0/node-v20.9.0-headers.tar.gz', undefined, /it is Node 20\.9\.0/],
    ['another program', 'v22.1.0', undefined, /it is not Node/],
  ])('is refused before anything is built if it is %s', async (_, text, library, reason) => {
    const out = scratchFolder();
    await expect(buildImage(out, programWith(text, library))).rejects.toThrow(reason);
    expect(readdirSync(out)).toEqual([]);
  });

  it('is taken from 20.19.0 on, and not if it is cut short or a script', () => {
    const file = programWith('node.js/v20.19.0');
    expect(readRuntime(file)).toMatchObject({ musl: false });
    const whole = readFileSync(file);
    for (const content of [whole.subarray(0, -1), whole.subarray(0, 30), '#!/bin/sh\n', '']) {
      writeFileSync(file, content);
      expect(() => readRuntime(file)).toThrow(/not a whole Linux program/);
    }
  });

  it('is known to be for musl by its C library', () => {
    expect(readRuntime(programWith('node.js/v24.0.0', 'libc.musl-x86_64.so.1'))).toMatchObject({ musl: true });
  });

  it.each(['linux-arm', 'linux-arm64', 'linux-x64'])('has its libraries read as readelf does, for %s', (target) => {
    const folder = join(ROOT, 'node_modules/@serialport/bindings-cpp/prebuilds', target);
    for (const file of readdirSync(folder).map((name) => join(folder, name))) {
      const needed = execFileSync('readelf', ['-d', file], { encoding: 'utf8' }).match(/(?<=NEEDED.*\[).*(?=\])/g);
      expect(readElf(readFileSync(file)).libraries).toEqual(needed);
    }
  });
});
