import { describe, expect, it } from 'vitest';
import { decodeText } from '../../../codec/text/decode.ts';
import { parseDuration } from '../../../codec/text/duration.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { printable } from '../../../codec/text/printable.ts';

describe('a text file', () => {
  const text = 'name,Café – 5€\r\n';
  it.each([
    ['UTF-8', Buffer.from(text)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE with a mark', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16LE', Buffer.from(text, 'utf16le')],
    ['UTF-16BE', Buffer.from(text, 'utf16le').swap16()],
  ])('reads alike in %s', (_, bytes) => {
    expect(decodeText(bytes)).toMatchObject({ text, guessed: false });
  });

  it('owns up to guessing a code page, and takes a named one', () => {
    const bytes = Buffer.from('name,Caf\xe9 \x96 5\x80\r\n', 'latin1');
    expect(decodeText(bytes)).toEqual({ text, encoding: 'windows-1252', guessed: true });
    expect(decodeText(Uint8Array.of(0xc4, 0xe0), 'windows-1251').text).toBe('Да');
  });

  it('is refused when it is not what its mark says', () => {
    expect(() => decodeText(Uint8Array.of(0xef, 0xbb, 0xbf, 0xe9))).toThrow('not valid utf-8');
  });
});

it.each(['7e05ff', '7E 05 FF\r\n', '7e:05:ff', '0x7E, 0x05, 0xFF', '\\x7e\\x05\\xff'])('reads the hex %j', (text) => {
  expect(toHex(fromHex(text), ' ')).toBe('7E 05 FF');
});

it('does not guess where an odd hex digit belongs', () => {
  expect(() => fromHex('7E 5 F')).toThrow('odd number');
});

it('reads durations and names a bad one', () => {
  expect(['250ms', '1.5s', '2', '5M', '1 h'].map(parseDuration)).toEqual([250, 1500, 2000, 300_000, 3_600_000]);
  expect(() => parseDuration('-1s')).toThrow('"-1s" is not a duration');
});

it('keeps device text from steering a terminal', () => {
  expect(printable('a\x1b[2J\x9b\r\n\u202eé')).toBe('a\\x1b[2J\\x9b\\r\\n\\u202eé');
});
