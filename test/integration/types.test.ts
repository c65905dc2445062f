import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { ROOT } from '../support/needs.ts';
import { scratchFolder } from '../support/programs.ts';

const PRELUDE = `
  import { loadRule } from ${JSON.stringify(join(ROOT, 'codec/rules.ts'))};
  import * as asc from ${JSON.stringify(join(ROOT, 'mibs/generated/ntcip1202.ts'))};
  import { grid, type Registry } from ${JSON.stringify(join(ROOT, 'mibs/registry/index.ts'))};
  import type { Type } from ${JSON.stringify(join(ROOT, 'codec/asn1/model.ts'))};
  import type { Host } from ${JSON.stringify(join(ROOT, 'mibs/registry/handler.ts'))};
  import { at, type ValueOf } from ${JSON.stringify(join(ROOT, 'manager/client/objects.ts'))};
  declare const registry: Registry<Host>, type: Type;
  const walk = at(asc.phaseWalk, 2);
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;`;

const RIGHT = [
  'registry.scalar(asc.maxPhases, () => 8);',
  'registry.table(grid(8)).column(asc.phaseWalk, () => 7);',
  "(await loadRule('der')).compile(type).encode(1).byteLength;",
  "(await loadRule('jer')).compile(type).decode('1');",
  'true satisfies Same<ValueOf<typeof walk>, number>;',
];

const WRONG = [
  "registry.scalar(asc.maxPhases, () => 'eight');",
  'registry.scalar(asc.maxPhasez, () => 8);',
  'registry.scalar(asc.phaseWalk, () => 7);',
  'registry.scalar(asc.maxPhases, { get: () => 8, set: (_: unknown, value: string) => void value });',
  'registry.table(grid(8)).column(asc.phaseWalk, () => new Uint8Array());',
  'registry.table(grid(8)).column(asc.maxPhases, () => 8);',
  "(await loadRule('der')).compile(type).decode('1');",
];

it('does not compile a handler of the wrong type, an object that does not exist, or text for a binary rule', () => {
  const path = join(scratchFolder(), 'use.mts');
  const lines = [...PRELUDE.split('\n'), ...RIGHT, ...WRONG];
  writeFileSync(path, lines.join('\n'));
  const program = ts.createProgram([path], {
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2023.d.ts'],
    types: [],
  });
  const file = program.getSourceFile(path)!;
  const faulty = program
    .getSemanticDiagnostics(file)
    .map(({ start }) => lines[file.getLineAndCharacterOfPosition(start!).line]);
  expect([...new Set(faulty)]).toEqual(WRONG);
}, 30_000);
