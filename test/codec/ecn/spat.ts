import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../../support/needs.ts';

/** The three modules of the SPaT push, which the manual takes its example from. */
export const SPAT_MODULES = ['spat.asn', 'spat.edm', 'spat.elm'].map((file) => ({
  file,
  text: readFileSync(join(ROOT, 'docs/ecn', file), 'utf8'),
}));
