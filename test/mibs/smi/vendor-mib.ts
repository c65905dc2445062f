import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchFolder } from '../../support/programs.ts';

export const ACME = '1.3.6.1.4.1.99999';

export const moduleOf = (body: string, name = 'ACME-MIB') => `${name} DEFINITIONS ::= BEGIN
IMPORTS enterprises, Counter, IpAddress FROM RFC1155-SMI OBJECT-TYPE FROM RFC-1212 DisplayString FROM RFC1213-MIB;
acme OBJECT IDENTIFIER ::= { enterprises 99999 }
${body}
END
`;

export const objectOf = (name: string, syntax: string, at: string, more = '') =>
  `${name} OBJECT-TYPE SYNTAX ${syntax} ACCESS read-write STATUS mandatory ${more} ::= { ${at} }`;

/** A table under `acme 9`, whose last column is `cell`. */
export const tableOf = (index: string, ...columns: [string, string][]) => `
grid OBJECT-TYPE SYNTAX SEQUENCE OF Line ACCESS not-accessible STATUS mandatory ::= { acme 9 }
line OBJECT-TYPE SYNTAX Line ACCESS not-accessible STATUS mandatory INDEX { ${index} } ::= { grid 1 }
Line ::= SEQUENCE { cell INTEGER }
${[...columns, ['cell', 'INTEGER']].map(([name, syntax], i) => objectOf(name, syntax, `line ${i + 1}`)).join('\n')}`;

/** Writes files to a new folder, and gives their paths in order. */
export function saved(files: Record<string, string | Uint8Array>) {
  const folder = scratchFolder();
  return Object.entries(files).map(([name, contents]) => {
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  });
}
