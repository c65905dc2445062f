// Seeded ASN.1 modules with values for them. Nothing here uses the codec, so a value reaches us (as value notation) and
// Erlang (as a term) by separate roads.

import { Dice, type Feature } from './schema-dice.ts';

export type { Feature };

export interface Sample {
  notation: string;
  erlang: string;
}

export interface Case extends Sample {
  type: string;
  definition: string;
}

interface Shape {
  text: string;
  /** The outermost tag, or `choice`. */
  tag: string;
  sample(): Sample;
  /** Suits DEFAULT in every program that we test against. */
  plain?: boolean;
}

const same = (text: unknown): Sample => ({ notation: String(text), erlang: String(text) });
const hex = (octets: number[]) => Buffer.from(octets).toString('hex').toUpperCase();

function integer(dice: Dice): Shape {
  const huge = dice.allows('huge-integer');
  const spans = [0n, 1n, 2n, 7n, 100n, 254n, 255n, 256n, 65535n, 65536n, 2n ** 24n, 2n ** 30n];
  const low = dice.pick([0n, 0n, 1n, -1n, -128n, 250n, -70000n, ...(huge ? [-(2n ** 63n), 2n ** 53n - 9n] : [])]);
  const high = low + dice.pick(huge ? [...spans, 2n ** 32n - 1n, 2n ** 32n, 2n ** 53n, 2n ** 64n - 1n] : spans);
  const far = huge ? 2n ** 80n : 2n ** 29n;
  const shape = (constraint: string, value: () => bigint) => ({
    text: `INTEGER ${constraint}`,
    tag: 'integer',
    plain: low >= 0n && high < 2n ** 31n && constraint === `(${low}..${high})`,
    sample: () => same(value()),
  });
  const within = () => dice.between(low, high);
  // Erlang's compiler lists every value of a union, so these stay narrow.
  if (high - low < 300n && dice.tries('integer-union', 6)) {
    return shape(`(${low - 9n} | ${low}..${high})`, () => (dice.oneIn(3) ? low - 9n : within()));
  }
  return dice.pick([
    shape('', () => dice.between(0n, far) * dice.pick([1n, -1n])),
    shape(`(${low}..MAX)`, () => dice.between(low, low + far)),
    shape(`(MIN..${high})`, () => high - dice.between(0n, far)),
    shape(`(${low}..${high}, ...)`, () => (dice.oneIn(3) ? high + dice.between(1n, 999n) : within())),
    ...dice.many(3, () => shape(`(${low}..${high})`, within)),
  ]);
}

function enumerated(dice: Dice): Shape {
  const numbers = dice.shuffled([-200, -1, 0, 1, 2, 5, 127, 128, 40000]).slice(0, 1 + dice.below(6));
  const root = numbers.map((number, index) => `e${index}(${number})`);
  const additions = dice.oneIn(2) ? [] : ['...', ...dice.many(dice.pick([0, 1, 3, 70]), (i) => `x${i}(${50000 + i})`)];
  const names = [...root, ...additions.slice(1)].map((item) => item.replace(/\(.*/, ''));
  const text = `ENUMERATED { ${[...root, ...additions].join(', ')} }`;
  return { text, tag: 'enumerated', plain: true, sample: () => same(dice.pick(names)) };
}

function real(dice: Dice): Shape {
  const sample = () => {
    if (dice.tries('infinity', 6)) return { notation: 'PLUS-INFINITY', erlang: "'PLUS-INFINITY'" };
    const mantissa = (10 * dice.below(5000) + dice.pick([1, 3, 7, 9])) * dice.pick([1, -1]);
    const [base, exponent] = [dice.tries('decimal-real', 2) ? 10 : 2, dice.below(17) - 8];
    const notation = `{ mantissa ${mantissa}, base ${base}, exponent ${exponent} }`;
    return { notation, erlang: `{${mantissa},${base},${exponent}}` };
  };
  return { text: 'REAL', tag: 'real', sample };
}

/** A SIZE constraint, perhaps empty, and lengths that it permits. */
function size(dice: Dice, kind: 'string' | 'characters' | 'list') {
  const low = dice.pick(kind === 'list' ? [0, 0, 1, 2] : [0, 0, 1, 2, 3, 16, 17]);
  let high = low + dice.pick([0, 0, 1, 2, 5, 254, 255, 256, 65535, 70000]);
  if (high === 0 && !dice.allows('size-zero')) high = 1;
  if (kind === 'characters' && high > low && high <= 16 && !dice.allows('short-variable-string')) high += 16;
  const long = kind !== 'list' && dice.tries('long-string', 12);
  const length = (from: number, to: number) => {
    const wanted = long ? dice.pick([127, 128, 1001, 16383, 16384, 16385, 65536, 82000]) : from + dice.below(4);
    const least = kind !== 'list' && to < 65536 && !dice.allows('empty-bounded-string') ? 1 : 0;
    return Math.max(from, Math.min(to, Math.max(least, wanted)));
  };
  if (dice.oneIn(3)) return { text: '', length: () => length(0, Infinity) };
  if (dice.oneIn(8)) return { text: `(SIZE (${low}..MAX))`, length: () => length(low, Infinity) };
  if (dice.tries('extensible-size', 4) && (high < 65536 || dice.allows('large-extensible-size'))) {
    const beyond = () => high < 30 && dice.oneIn(3);
    return { text: `(SIZE (${low}..${high}, ...))`, length: () => (beyond() ? high + 1 : length(low, high)) };
  }
  return { text: `(SIZE (${low === high ? low : `${low}..${high}`}))`, length: () => length(low, high) };
}

function octetString(dice: Dice): Shape {
  const { text, length } = size(dice, 'string');
  const sample = () => {
    const digits = hex(dice.many(length(), () => dice.below(256)));
    return { notation: `'${digits}'H`, erlang: `binary:decode_hex(<<"${digits}">>)` };
  };
  return { text: `OCTET STRING ${text}`, tag: 'octets', sample };
}

function bitString(dice: Dice): Shape {
  if (dice.tries('named-bits', 4)) {
    const sample = () => {
      const names = ['b0', 'b3', 'b9'].filter(() => dice.oneIn(2)).join(', ');
      return { notation: `{ ${names} }`, erlang: `[${names}]` };
    };
    const sized = dice.tries('sized-named-bits', 2) ? dice.pick(['(SIZE (12))', '(SIZE (4..20))']) : '';
    return { text: `BIT STRING { b0(0), b3(3), b9(9) } ${sized}`, tag: 'bits', sample };
  }
  const { text, length } = size(dice, 'string');
  const sample = () => {
    const bits = dice.many(length(), () => dice.below(2)).join('');
    return { notation: `'${bits}'B`, erlang: `<< <<(C - $0):1>> || C <- "${bits}" >>` };
  };
  return { text: `BIT STRING ${text}`, tag: 'bits', sample };
}

function characterString(dice: Dice): Shape {
  const narrow = {
    NumericString: '0159 ',
    PrintableString: "AZaz09 '(=?",
    VisibleString: 'Az0 <&>~',
    IA5String: 'a<&~',
  };
  const wide = { UTF8String: 'a<é€😀', BMPString: 'aé€', UniversalString: 'aé€😀' };
  const [name, usual] = dice.pick(Object.entries({ ...narrow, ...(dice.allows('wide-string') && wide) }));
  const { text, length } = size(dice, 'characters');
  let letters = [...usual, ...(name === 'IA5String' && dice.allows('control-characters') ? '\0\x07\t\x1f' : '')];
  let alphabet = '';
  if (name in narrow && !text.includes('...') && dice.tries('alphabet', 3)) {
    const count = dice.tries('one-letter-alphabet', 8) ? 1 : 2 + dice.below(name === 'NumericString' ? 8 : 40);
    letters = [...'0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefgh'].slice(0, count);
    alphabet = `(FROM ("${letters.join('')}"))`;
  }
  const sample = () => {
    const value = dice.many(length(), () => dice.pick(letters));
    const codes = value.map((letter) => letter.codePointAt(0)!);
    const quadruple = (code: number) => `{0,${code >> 16},${(code >> 8) & 255},${code & 255}}`;
    const list = `[${codes.map((code) => (code > 255 && name !== 'UTF8String' ? quadruple(code) : code))}]`;
    const pieces = codes.map((code, i) => (code < 32 ? `{${code >> 4}, ${code & 15}}` : `"${value[i]}"`));
    return {
      notation: codes.some((code) => code < 32) ? `{ ${pieces.join(', ')} }` : `"${value.join('')}"`,
      erlang: name === 'UTF8String' ? `unicode:characters_to_binary(${list})` : list,
    };
  };
  return { text: `${name} ${text} ${alphabet}`, tag: name, sample };
}

function identifier(dice: Dice): Shape {
  const relative = dice.oneIn(3);
  const sample = () => {
    const head = relative
      ? [dice.below(200), 1]
      : dice.pick([
          [0, dice.allows('arc-39') ? 39 : 38],
          [1, 3],
          [2, 999],
        ]);
    const arcs = [...head, ...dice.many(dice.below(6), () => dice.between(0n, 2n ** 31n - 1n))];
    return { notation: `{ ${arcs.join(' ')} }`, erlang: `{${arcs}}` };
  };
  const text = relative ? 'RELATIVE-OID' : 'OBJECT IDENTIFIER';
  return { text, tag: text, sample };
}

function time(dice: Dice): Shape {
  const [text, century] = dice.pick([
    ['UTCTime', ''],
    ['GeneralizedTime', '20'],
  ]);
  const field = (count: number) => 10 + dice.below(count);
  const sample = () => same(`"${century}${field(27)}${field(3)}${field(18)}${field(14)}${field(50)}${field(50)}Z"`);
  return { text, tag: text, sample };
}

function simple(dice: Dice): Shape {
  if (dice.tries('real', 16)) return real(dice);
  if (dice.tries('time', 20)) return time(dice);
  if (dice.oneIn(16)) return { text: 'NULL', tag: 'null', sample: () => ({ notation: 'NULL', erlang: "'NULL'" }) };
  if (dice.oneIn(8)) {
    const truth = (word: string) => ({ notation: word.toUpperCase(), erlang: word });
    return { text: 'BOOLEAN', tag: 'boolean', plain: true, sample: () => truth(dice.pick(['true', 'false'])) };
  }
  const strings = [octetString, bitString, characterString, characterString];
  return dice.pick([integer, integer, integer, enumerated, identifier, ...strings])(dice);
}

interface Module {
  dice: Dice;
  automatic: boolean;
  defined: Shape[];
  /** asn1c loses its way in an element that has the name of its parent, so no name is used twice. */
  names: number;
}

/** Named types with distinct tags, in ascending order of tag if asked. */
function members(module: Module, depth: number, count: number, ascending: boolean) {
  const { dice } = module;
  const classes = ['APPLICATION ', '', '', '', '', 'PRIVATE '];
  // Each depth has its own numbers, so that an untagged CHOICE never clashes with the members around it.
  const high = dice.allows('long-tag') ? [30, 126, 16382, 16390] : [30, 126, 500, 900];
  const [a, b, c, d] = dice.allows('high-tag') ? high : [18, 21, 24, 27];
  const numbers = [3, b, 0, 5, 9, 14, a, b, c, d, 3, c];
  const pool = numbers.map((number, index) => [index >> 1, number + depth]);
  const chosen = dice.shuffled(pool).slice(0, count);
  const order = ([place, number]: number[]) => (place === 0 ? 0 : place === 5 ? 2e5 : 1e5) + number;
  if (ascending) chosen.sort((a, b) => order(a) - order(b));
  const bare = module.automatic || ascending || !dice.oneIn(2) ? -1 : dice.below(count);
  return chosen.map(([place, number], index) => {
    const shape = anyShape(module, depth + 1);
    const inline = shape.text.startsWith('CHOICE');
    const untagged = module.automatic || (index === bare && (shape.tag !== 'choice' || inline));
    const keep = untagged && (module.automatic || !inline || dice.allows('untagged-choice'));
    const modes = ['', '', 'EXPLICIT ', shape.tag === 'choice' ? '' : 'IMPLICIT '];
    const mode = shape.tag === 'enumerated' && !dice.allows('explicit-enumerated') ? 'IMPLICIT ' : dice.pick(modes);
    const name = `f${module.names++}`;
    return { name, shape, text: `${name} ${keep ? '' : `[${classes[place]}${number}] ${mode}`}${shape.text}` };
  });
}

function sequence(module: Module, depth: number): Shape {
  const { dice } = module;
  const keyword = dice.tries('set', 4) ? 'SET' : 'SEQUENCE';
  const roots = 1 + dice.below(4);
  const extensible = dice.oneIn(3) && (keyword === 'SEQUENCE' || dice.allows('set-extensions'));
  const added = extensible ? dice.below(4) : 0;
  const grouped =
    (added === 2 || (added > 2 && dice.allows('after-group'))) &&
    dice.tries('groups', 2) &&
    (keyword === 'SEQUENCE' || dice.allows('set-groups'));
  const ascending = keyword === 'SET' && (extensible || !dice.allows('unordered-set'));
  const fields = members(module, depth, roots + added, ascending).map((member, index) => {
    if (member.shape.plain && dice.tries('default', 3) && (index < roots || dice.allows('default-addition'))) {
      return {
        ...member,
        optional: true,
        defaulted: true,
        text: `${member.text} DEFAULT ${member.shape.sample().notation}`,
      };
    }
    const optional = dice.oneIn(index < roots ? 3 : 2);
    return { ...member, optional, defaulted: false, text: optional ? `${member.text} OPTIONAL` : member.text };
  });
  const texts = fields.map(({ text }) => text);
  const additions = grouped
    ? [`[[ ${texts.slice(roots, roots + 2).join(', ')} ]]`, ...texts.slice(roots + 2)]
    : texts.slice(roots);
  const sample = () => {
    const values = fields.map(({ optional, shape }) => (optional && dice.oneIn(2) ? undefined : shape.sample()));
    const absent = (index: number) => (fields[index].defaulted ? 'asn1_DEFAULT' : 'asn1_NOVALUE');
    return {
      notation: `{ ${values.flatMap((value, index) => (value ? `${fields[index].name} ${value.notation}` : [])).join(', ')} }`,
      erlang: `{record,${values.map((value, index) => value?.erlang ?? absent(index))}}`,
    };
  };
  const text = `${keyword} { ${[...texts.slice(0, roots), ...(extensible ? ['...'] : []), ...additions].join(', ')} }`;
  return { text, tag: keyword, sample };
}

function choice(module: Module, depth: number): Shape {
  const { dice } = module;
  const [roots, extensible] = [1 + dice.below(4), dice.oneIn(3)];
  const ascending = extensible || !dice.allows('unordered-choice');
  const alternatives = members(module, depth, roots + (extensible ? dice.below(3) : 0), ascending);
  const texts = alternatives.map(({ text }) => text);
  if (extensible) texts.splice(roots, 0, '...');
  const sample = () => {
    const { name, shape } = dice.pick(alternatives);
    const { notation, erlang } = shape.sample();
    return { notation: `${name} : ${notation}`, erlang: `{${name},${erlang}}` };
  };
  return { text: `CHOICE { ${texts.join(', ')} }`, tag: 'choice', sample };
}

function list(module: Module, depth: number): Shape {
  const { dice } = module;
  const keyword = dice.tries('set-of', 3) ? 'SET' : 'SEQUENCE';
  const [{ text, length }, drawn] = [size(dice, 'list'), anyShape(module, depth + 1)];
  const item = /^S[^{]* OF /.test(drawn.text) && !dice.allows('list-of-lists') ? simple(dice) : drawn;
  const sample = () => {
    const items = dice.many(length(), item.sample);
    return {
      notation: `{ ${items.map(({ notation }) => notation).join(', ')} }`,
      erlang: `[${items.map(({ erlang }) => erlang)}]`,
    };
  };
  return { text: `${keyword} ${text} OF ${item.text}`, tag: keyword, sample };
}

function anyShape(module: Module, depth: number): Shape {
  const { dice, defined } = module;
  if (depth > 0 && defined.length > 0 && dice.oneIn(12)) return dice.pick(defined);
  if (depth > 2 || dice.below(4) < 1 + depth * 1.5) return simple(dice);
  return dice.pick([sequence, sequence, choice, list])(module, depth);
}

/** A module named `Random`, and values of its types. */
export function randomSchema(seed: number, options: { types: number; values: number; without?: Feature[] }) {
  const dice = new Dice(seed, options.without ?? []);
  const tagging = ['AUTOMATIC', 'IMPLICIT', 'EXPLICIT'][seed % 3];
  const module: Module = { dice, automatic: tagging === 'AUTOMATIC', defined: [], names: 0 };
  const cases: Case[] = [];
  const definitions = dice.many(options.types, (index) => {
    const [type, shape] = [`T${index}`, anyShape(module, 0)];
    const definition = `${type} ::= ${shape.text}`;
    if (!/\bT\d/.test(shape.text)) module.defined.push({ ...shape, text: type });
    cases.push(...dice.many(options.values, () => ({ type, definition, ...shape.sample() })));
    return definition;
  });
  return { text: `Random DEFINITIONS ${tagging} TAGS ::= BEGIN\n${definitions.join('\n')}\nEND\n`, cases };
}

/** One seed, or with ASN1_ROUNDS set that many. */
export const SEEDS = Array.from(
  { length: Number(process.env.ASN1_ROUNDS ?? 1) },
  (_, round) => Number(process.env.SEED ?? 1102) + 10 * round,
);
