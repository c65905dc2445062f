import type { Kit } from '../kit.ts';
import { commands } from './commands.ts';
import { json } from './json.ts';
import { service } from './service.ts';
import { variables } from './variables.ts';

/** What can be imported when the program runs. The types of it all are in types.ts. */
async function exports({ entries, load }: Kit) {
  const facts: string[] = [];
  for (const entry of Object.keys(entries))
    facts.push(...Object.keys(await load(entry)).map((name) => `${entry} ${name}`));
  return facts;
}

/** Each gives lines of text. Every line that a release gave must still be given, and there may be more. */
export const SURFACES: Record<string, (kit: Kit, scratch: string) => string[] | Promise<string[]>> = {
  exports,
  commands,
  variables,
  json,
  service,
};
