import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { ntcip, scratchFolder } from '../../support/programs.ts';

it.each([
  ['--http', '127.0.0.1:0', '--http-token-file'],
  ['--http', '127.0.0.1:0', '--http-operators'],
  ['--mqtt', 'mqtt://127.0.0.1:0', '--mqtt-password-file'],
])('warns of a file in a code page for %s %s %s', async (...options) => {
  const [inventory, secret] = ['city.csv', 'secret'].map((name) => join(scratchFolder(), name));
  writeFileSync(inventory, 'name,address,device\nElm,udp://127.0.0.1:16100,signal\n');
  writeFileSync(secret, 'Jürgen:0123456789abcdef\n', 'latin1');
  const { stdout, stderr } = await ntcip(['fleet', inventory, '--check', ...options, secret]);
  expect(stdout + stderr).toContain(`${secret}:1: the file is not Unicode`);
  expect(stdout + stderr).not.toContain('0123456789');
});
