import { execFileSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Builds a C program from a module and a file that holds `main`, in an empty folder, and returns its path. */
export function buildWithAsn1c(
  folder: string,
  schema: string,
  main: string,
  flags: { asn1c: string[]; gcc: string[] },
) {
  const run = (program: string, args: string[]) => execFileSync(program, args, { cwd: folder, stdio: 'pipe' });
  writeFileSync(join(folder, 'schema.asn1'), schema);
  run('asn1c', ['-fcompound-names', ...flags.asn1c, 'schema.asn1']);
  const sources = readdirSync(folder).filter((name) => name.endsWith('.c') && name !== 'converter-sample.c');
  run('gcc', [...flags.gcc, '-w', '-pipe', '-I.', '-o', 'program', main, ...sources, '-lm']);
  return join(folder, 'program');
}
