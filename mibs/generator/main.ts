import { fileURLToPath } from 'node:url';
import { generate } from './generate.ts';

const folder = (name: string): string => fileURLToPath(new URL(`../${name}`, import.meta.url));

const faults = generate(folder('modules'), folder('generated'));
for (const fault of faults) console.error(fault);
if (faults.length > 0) process.exit(1);
