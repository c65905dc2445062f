import type { Members, Notation, Range } from '../model.ts';

/** Reads the lines of a description that say how people write the value. A line in any other form is only prose. */
export function notationOf(description: string): Notation | undefined {
  const line = (tag: string): string | undefined =>
    new RegExp(`<${tag}>([^<]*)`).exec(description)?.[1].replace(/\s+/g, ' ').trim();
  const notation: Notation = {
    bits: namedNumbers(line('Bits')),
    words: namedNumbers(line('Values')),
    members: membersOf(line('Members')),
    list: /^[a-z ]{1,40}$/.exec(line('List') ?? '')?.[0],
    epoch: (['UTC', 'local'] as const).find((each) => each === line('Epoch')),
    usual: rangeOf(line('Usual')),
  };
  const given = Object.entries(notation).filter(([, value]) => value !== undefined);
  return given.length > 0 ? Object.fromEntries(given) : undefined;
}

/** `254 free, 255 flash` */
function namedNumbers(text: string | undefined): Record<string, number> | undefined {
  const pairs = text?.split(',').map((item) => /^(-?\d{1,10}) (.+)$/.exec(item.trim()));
  if (!pairs?.every((pair) => pair !== null)) return undefined;
  return Object.fromEntries(pairs.map(([, number, name]) => [name, Number(number)]));
}

/** `phase, eight a row` */
function membersOf(text = ''): Members | undefined {
  const [noun, ...manners] = text.split(', ');
  if (!/^[a-z ]{1,40}$/.test(noun)) return undefined;
  return {
    noun,
    ...(manners.includes('eight a row') && { grouped: true }),
    ...(manners.includes('from bit 1') && { firstBit: 1 }),
    ...(manners.includes('high bit first') && { highBitFirst: true }),
  };
}

function rangeOf(text = ''): Range | undefined {
  const match = /^(\d+)\.\.(\d+)$/.exec(text);
  return match ? [Number(match[1]), Number(match[2])] : undefined;
}
