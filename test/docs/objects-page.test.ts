import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeNeeding } from '../support/needs.ts';
import { OBJECTS_PAGE, objectsPage } from './objects-page.ts';

describeNeeding(['shared'], 'docs/objects.md', () => {
  it('says what the registry serves today', async () => {
    expect(readFileSync(OBJECTS_PAGE, 'utf8'), 'run npx tsx test/docs/main.ts').toBe(await objectsPage());
  });
});
