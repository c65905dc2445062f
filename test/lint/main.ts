import { readdirSync, readFileSync } from 'node:fs';
import { folderCycles } from './cycles.ts';

// The first step of `npm run lint`.

const files = ['agent', 'codec', 'deploy', 'host', 'manager', 'mibs']
  .flatMap((top) => readdirSync(top, { recursive: true, encoding: 'utf8' }).map((name) => `${top}/${name}`))
  .map((file) => file.replaceAll('\\', '/'))
  .filter((file) => /\.tsx?$/.test(file) && !file.includes('/generated/'));

const cycles = folderCycles(Object.fromEntries(files.map((file) => [file, readFileSync(file, 'utf8')])));
for (const cycle of cycles) console.error(cycle);
if (cycles.length > 0) process.exitCode = 1;
