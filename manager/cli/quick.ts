import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

// Node 20 keeps no compiled code between runs, so the build saves what V8 compiled of quick.cjs. V8 does not check
// which system its saved code came from, so the name says. On any other, the file is compiled as usual.

export const QUICK_FILE = 'quick.cjs';
export const SAVED_CODE_FILE = `quick-${process.version}-${process.platform}-${process.arch}.cache`;

/** Runs the quick file in `folder`, as `require` would but with the saved code. */
export function runQuick(folder: string): Script {
  const filename = join(folder, QUICK_FILE);
  const saved = join(folder, SAVED_CODE_FILE);
  const script = new Script(`(function (require) {${readFileSync(filename, 'utf8')}\n})`, {
    filename,
    cachedData: existsSync(saved) ? readFileSync(saved) : undefined,
  });
  (script.runInThisContext() as (load: NodeJS.Require) => void)(require);
  return script;
}
