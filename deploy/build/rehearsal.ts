import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runQuick, SAVED_CODE_FILE } from '../../manager/cli/quick.ts';

// Runs the quick file of the current folder once, and saves what V8 compiled on the way.

const script = runQuick(process.cwd());
process.on('exit', () => writeFileSync(join(process.cwd(), SAVED_CODE_FILE), script.createCachedData()));
