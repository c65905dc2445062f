import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { generate } from '../../../mibs/generator/generate.ts';
import { ROOT } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';
import { ACME, moduleOf, objectOf, saved } from '../smi/vendor-mib.ts';

async function bundle(contents: string, resolveDir: string) {
  const { outputFiles } = await build({ stdin: { contents, resolveDir }, bundle: true, format: 'esm', write: false });
  return outputFiles[0].text;
}

describe('the generator', () => {
  it('writes constants that keep odd names and text as data', async () => {
    const units = "`${process.exit(3)}' */ \\";
    const [source] = saved({
      'ACME.mib': moduleOf(`
        ${objectOf('fan-speed', 'INTEGER { off(1), __proto__(2) }', 'acme 1', `UNITS "${units}" DEFVAL { off }`)}
        ${objectOf('fanSpeed', 'OCTET STRING', 'acme 2', 'DEFVAL { "hi" }')}
        class OBJECT IDENTIFIER ::= { acme 3 }`),
    });
    const target = scratchFolder();
    expect(generate(dirname(source), target)).toEqual([]);
    const code = await bundle("export * from './acme.ts'", target);
    const acme = await import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`);
    expect(acme.fanSpeed).toMatchObject({ name: 'fan-speed', oid: `${ACME}.1`, units, defval: 1, column: false });
    expect(Object.keys(acme.fanSpeed.syntax.labels)).toEqual(['off', '__proto__']);
    expect([acme.fanSpeed_.defval, acme.class_]).toEqual([Uint8Array.of(104, 105), `${ACME}.3`]);
  });

  it('writes the sound modules beside a broken one, and leaves alone what has not changed', () => {
    const [good, bad] = saved({ 'good.mib': moduleOf(''), 'bad.mib': 'nothing' });
    const target = scratchFolder();
    expect(generate(dirname(good), target)).toEqual([expect.stringMatching(/bad\.mib: this is not a MIB/)]);
    const inodes = () => ['good.ts', 'catalog.ts'].map((name) => statSync(join(target, name)).ino);
    const before = inodes();
    writeFileSync(bad, moduleOf('', 'MENDED'));
    expect(generate(dirname(good), target)).toEqual([]);
    expect(inodes().map((inode, i) => inode === before[i])).toEqual([true, false]);
    expect(readdirSync(target)).toEqual(['bad.ts', 'catalog.ts', 'conventions.ts', 'descriptions.ts', 'good.ts']);
  });

  it('lets a bundler keep only the objects that are used', async () => {
    const code = await bundle(
      "import * as tmp from './ntcip1103.ts'; console.log(tmp.numEvents)",
      join(ROOT, 'mibs/generated'),
    );
    expect(code.match(/"1\.3\.6\./g)).toHaveLength(1);
    expect(code).not.toContain('Uint8Array');
  });
});
