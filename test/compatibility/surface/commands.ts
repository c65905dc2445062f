import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { type Kit, output } from '../kit.ts';

/** Every command, argument, flag and choice that the two programs give in their help. */
export async function commands(kit: Kit) {
  const [program, ...first] = kit.agentCommand;
  const { stdout } = await promisify(execFile)(program, [...first, '--help']);
  return [...flagsOf('ntcip-agent', stdout), ...(await commandsUnder(kit, []))];
}

async function commandsUnder(kit: Kit, path: string[]): Promise<string[]> {
  const help = await output(kit, [...path, '--help']);
  const name = ['ntcip', ...path].join(' ');
  const list = /^Commands:\n(( .*\n)*)/m.exec(help)?.[1] ?? '';
  const facts = [name, ...flagsOf(name, help), ...(list ? [] : argumentsOf(name, help))];
  for (const [, child] of list.matchAll(/^ {2}([\w-]+)/gm)) {
    if (child !== 'help') facts.push(...(await commandsUnder(kit, [...path, child])));
  }
  return facts;
}

/** Their names may change, so what counts is how many it takes. */
function argumentsOf(name: string, help: string) {
  const words = /^Usage: .*/.exec(help)![0].match(/<[^>]*>|\[(?!options\])[^\]]*\]/g) ?? [];
  const least = words.filter((word) => word.startsWith('<')).length;
  const most = words.at(-1)?.includes('...') ? 6 : words.length;
  return Array.from({ length: most - least + 1 }, (_, i) => `${name} takes ${least + i} arguments`);
}

function flagsOf(name: string, help: string) {
  const entries = help.matchAll(/^ {2}((?:-\w, )?--[\w-]+)(?: ([<[A-Z])\S*)?(.*(?:\n {4}.*)*)/gm);
  return [...entries].flatMap(([, flags, value, text]) => {
    const forms = value === '[' ? ['', ' VALUE'] : [value ? ' VALUE' : ''];
    const choices = /\(choices:\s+((?:"[^"]*",?\s*)+)/.exec(text)?.[1].match(/"[^"]*"/g) ?? [];
    const endings = [...forms, ...choices.map((choice) => ` ${choice}`)];
    return flags.split(', ').flatMap((flag) => endings.map((ending) => `${name} ${flag}${ending}`));
  });
}
