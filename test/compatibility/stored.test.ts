import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../support/programs.ts';
import { KINDS } from './kit.ts';
import { READERS } from './stored/read.ts';
import { beyond, formatReadings, parseReadings, readState } from './stored/state.ts';
import { RELEASES, today } from './today.ts';

describe.each(RELEASES)('what release $version stored', ({ folder }) => {
  const text = (name: string) => readFileSync(join(folder, name), 'utf8');
  const copy = (part = '') => {
    const to = scratchFolder();
    cpSync(join(folder, part), to, { recursive: true });
    return to;
  };

  // State holds only what differs from the factory settings, so a changed default changes a user's device.
  describe.each(KINDS)('the state of a %s', (kind) => {
    it.each(['untouched', 'stopped', 'killed'])(
      'that was %s gives every value as before, twice over',
      async (state) => {
        const promised = parseReadings(text(`${kind}/untouched.txt`) + text(`${kind}/${state}.txt`));
        const opened = copy(`${kind}/${state}`);
        // The second start reads what today's code made of the folder.
        for (const start of [1, 2]) {
          const { readings, complaints } = await readState(today, kind, opened);
          const lost = formatReadings(beyond(promised, readings)).split('\n').filter(Boolean);
          expect(lost.filter((line) => start === 1 || !line.startsWith('snmpEngineBoots'))).toEqual([]);
          expect(complaints).toEqual([]);
        }
      },
    );
  });

  it.each(Object.entries<object>(JSON.parse(text('read.json'))))('the %s reads as before', async (name, promised) => {
    expect(await READERS[name](today, copy())).toMatchObject(promised);
  });
});
