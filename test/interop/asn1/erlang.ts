import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

const OPTIONS = { ber: 'ber', der: 'ber,der', per: 'per', uper: 'uper' };

const program = (options: string) => `
  ok = asn1ct:compile("Random.asn1", [${options},  no_ssa_opt, no_copt]),
  {ok, Cases} = file:script("cases.txt"),
  Hex = fun(Make) -> case catch Make() of {ok, Octets} -> binary:encode_hex(Octets); _ -> "failed" end end,
  [io:format("case ~s ~s~n", [
     Hex(fun() -> 'Random':encode(Type, Value) end),
     Hex(fun() -> {ok, Read} = 'Random':decode(Type, binary:decode_hex(Ours)), 'Random':encode(Type, Read) end)])
   || {Type, Value, Ours} <- Cases],
  halt().`;

/**
 * For each case, in hexadecimal: Erlang's encoding of the term, and of the value that it reads from our octets.
 * Undefined if its compiler crashes on the module.
 */
export function askErlang(
  folder: string,
  schema: string,
  rule: keyof typeof OPTIONS,
  cases: { type: string; erlang: string; ours: string }[],
) {
  const terms = cases.map(({ type, erlang, ours }) => `{'${type}', ${erlang}, <<"${ours}">>}`);
  writeFileSync(join(folder, 'Random.asn1'), schema);
  writeFileSync(join(folder, 'cases.txt'), `[${terms.join(',\n')}].\n`);
  const { status, stdout, stderr } = spawnSync(
    'erl',
    ['+S', '1', '+sbwt', 'none', '-noshell', '-eval', program(OPTIONS[rule])],
    {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    },
  );
  if (stdout.includes('Internal error')) return undefined;
  if (status !== 0) throw new Error(`Erlang failed: ${stdout.slice(0, 2000)}${stderr}`);
  return [...stdout.matchAll(/^case (\w+) (\w+)$/gm)].map(([, theirs, reread]) => ({ theirs, reread }));
}
