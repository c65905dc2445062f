import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/needs.ts';
import { commandLine, ntcip } from '../support/programs.ts';
import { FIXTURES, openKit } from './kit.ts';

export const today = await openKit(ROOT, process.env.NTCIP_TEST_BUILT ? 'built' : 'source', {
  ntcip,
  agentCommand: commandLine('ntcip-agent'),
});

export const RELEASES = readdirSync(FIXTURES)
  .filter((name) => /^\d/.test(name))
  .map((version) => ({ version, folder: join(FIXTURES, version) }));
