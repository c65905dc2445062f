import { expect, it } from 'vitest';
import { parseYaml } from '../../host/yaml.ts';

it.each([
  ['lists', '['.repeat(5000)],
  ['keys', `{ ${'name: '.repeat(5000)}x }`],
  ['dashes', '- '.repeat(5000)],
])('refuses %s nested past the limit, with the line', (_, nest) => {
  expect(() => parseYaml(`version: 1\nobjects:\n  ${nest}\n`, 'a.yaml')).toThrow(/^a.yaml:3:\d+: .*64 deep/);
});

it('takes a leading --- and refuses a second document', () => {
  expect(parseYaml('---\ncommunity: 0123\n', 'a.yaml').document.toJS()).toEqual({ community: '0123' });
  expect(() => parseYaml('a: 1\n---\nb: 2\n', 'a.yaml')).toThrow(/^a.yaml:2:1: a second document/);
});
