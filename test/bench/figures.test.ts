import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeNeeding, ROOT } from '../support/needs.ts';
import { budget, fastInfoset, ipdr } from './figures.ts';

const manual = (page: string) => readFileSync(join(ROOT, 'docs', page), 'utf8');

function absentFrom(page: string, figures: string[]) {
  const text = manual(page).replace(/\s+/g, ' ');
  return figures.filter((figure) => !text.includes(figure));
}

it('measures the line budget that the manual gives', async () => {
  const numbersIn = (lines: string[]) =>
    lines.flatMap((line) => line.replace(/[\d.]+%|,/g, '').match(/\d+/g)).map(Number);
  const given = numbersIn(manual('budget.md').match(/^\| \d+ \|.*|first cycle took[^.]*/gm));
  // Random identifiers change what PMPP escapes, so no two runs are quite alike.
  const measured = numbersIn(await budget()).map((value, i) =>
    Math.abs(value / given[i] - 1) < 0.1 ? given[i] : value,
  );
  expect(measured).toEqual(given);
});

it('measures the IPDR sizes that the manual gives', async () => {
  expect(absentFrom('other-encodings.md', await ipdr())).toEqual([]);
});

describeNeeding(['shared'], 'the order of annex D', () => {
  it('has the sizes in Fast Infoset that the manual gives', () => {
    expect(absentFrom('other-encodings.md', fastInfoset())).toEqual([]);
  });
});
