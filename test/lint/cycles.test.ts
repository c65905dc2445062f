import { expect, it } from 'vitest';
import { folderCycles } from './cycles.ts';

it.each([
  "import { b } from '../b/two.ts';",
  "import type { B } from '../b/two.ts';",
  "export * from '../b/two.ts';",
  "const load = () => import('../b/two.ts');",
])('finds a cycle of folders whose files form none, closed by %s', (text) => {
  expect(folderCycles({ 'top/a/one.ts': text, 'top/b/deep/three.ts': "import '../../a/four.ts';" })).toEqual([
    'top/a/ is in a cycle:\n  top/a/one.ts imports top/b/two.ts\n  top/b/deep/three.ts imports top/a/four.ts',
    'top/b/ is in a cycle:\n  top/b/deep/three.ts imports top/a/four.ts\n  top/a/one.ts imports top/b/two.ts',
  ]);
});

it('counts each loose file alone', () => {
  const sources = { 'top/list.ts': "import './a/one.ts';", 'top/a/one.ts': "import '../model.ts';" };
  expect(folderCycles({ ...sources, 'top/model.ts': "// import './list.ts';" })).toEqual([]);
  expect(folderCycles({ ...sources, 'top/model.ts': "import './list.ts';" })).toHaveLength(1);
});
