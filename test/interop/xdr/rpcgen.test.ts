import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { parseXdr } from '../../../codec/xdr/index.ts';
import { samples, SPECIFICATION } from '../../codec/xdr/samples.ts';
import { describeNeeding } from '../../support/needs.ts';
import { scratchFolder } from '../../support/programs.ts';

const SERVICES = '/usr/include/rpcsvc';

/** The value that peer.c builds. */
const MADE = {
  ...{ i: -7, u: 4e9, h: -9007199254740993n, f: 0.5, d: -1e300, b: true, c: 'BLUE', s: -300, octet: 200 },
  ...{ fixed: fromHex('0102030405'), blob: fromHex('616263'), name: 'café', slots: [1, -2, 3] },
  paints: [{ kind: 'YELLOW', litres: 2n ** 64n - 1n }, { kind: 'BLUE' }],
  r: { status: 0, text: 'ok' },
  m: { known: true, level: 0.1 },
  list: { value: 1, next: { value: 2, next: null } },
};

describeNeeding(['rpcgen', 'gcc', '/usr/include/tirpc/rpc/xdr.h'], 'a program made with rpcgen and libtirpc', () => {
  it('reads what we write, and writes what we read', () => {
    const cwd = scratchFolder();
    const run = (program: string, args: string[], input?: Uint8Array) => execFileSync(program, args, { cwd, input });
    writeFileSync(join(cwd, 'sample.x'), SPECIFICATION);
    run('rpcgen', ['sample.x']);
    run('gcc', [
      '-I.',
      '-I/usr/include/tirpc',
      join(import.meta.dirname, 'peer.c'),
      'sample_xdr.c',
      '-ltirpc',
      '-o',
      'peer',
    ]);
    const codec = parseXdr(SPECIFICATION).compile('sample');

    const theirs = run('./peer', ['make']);
    expect(codec.decode(theirs)).toEqual(MADE);
    expect(toHex(codec.encode(MADE))).toBe(toHex(theirs));

    const ours = Buffer.concat(fc.sample(samples, 300).map((value) => codec.encode(value)));
    expect(toHex(run('./peer', [], ours))).toBe(toHex(ours));
  });
});

describeNeeding([`${SERVICES}/nfs_prot.x`], "the system's own .x files", () => {
  it.each(readdirSync(SERVICES).filter((name) => name.endsWith('.x')))('compiles every type of %s', (name) => {
    const include = (file: string) => ({ file, text: readFileSync(join(SERVICES, file), 'utf8') });
    // These two leave definitions to C.
    const text = (name === 'nis_callback.x' ? '#include "nis.x"\n' : '') + include(name).text;
    const schema = parseXdr(text, { file: name, include, constants: { MAXNETNAMELEN: 255, MAXNAMELEN: 1025 } });
    expect(schema.typeNames.map((type) => schema.compile(type)).length).toBeGreaterThan(0);
  });
});
