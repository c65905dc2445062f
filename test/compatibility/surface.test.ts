import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/programs.ts';
import { SURFACES } from './surface/facts.ts';
import { typeBreaks } from './surface/type-breaks.ts';
import { describeTypes } from './surface/types.ts';
import { RELEASES, today } from './today.ts';

it.each(Object.keys(SURFACES))('nothing that a release had is gone from the %s', async (name) => {
  const present = new Set(await SURFACES[name](today, scratchFolder()));
  for (const { version, folder } of RELEASES) {
    const promised = readFileSync(join(folder, 'surface', `${name}.txt`), 'utf8')
      .trim()
      .split('\n');
    const gone = promised.filter((fact) => !present.has(fact));
    expect(gone, `gone since ${version}`).toEqual([]);
  }
});

it('the types still fit a program that was written for a release', () => {
  const present = describeTypes(today.root);
  for (const { version, folder } of RELEASES) {
    const promised = JSON.parse(gunzipSync(readFileSync(join(folder, 'surface/types.json.gz'))).toString());
    expect(typeBreaks(promised, present), `broken since ${version}`).toEqual([]);
  }
}, 180_000);
