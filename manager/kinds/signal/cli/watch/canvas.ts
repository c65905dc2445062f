const STYLES = {
  plain: '',
  faint: '2',
  bold: '1',
  call: '1;36',
  green: '1;32',
  yellow: '1;33',
  red: '31',
  greenLamp: '1;30;42',
  yellowLamp: '1;30;43',
  redLamp: '1;97;41',
  whiteLamp: '1;7',
} as const;

export type Style = keyof typeof STYLES;

/** A grid of characters, each one column wide. */
export class Canvas {
  readonly #rows: { character: string; style: Style }[][] = [];

  /** Returns the column after the text. */
  put(x: number, y: number, text: string, style: Style = 'plain'): number {
    const row = (this.#rows[y] ??= []);
    for (const character of text) row[x++] = { character, style };
    return x;
  }

  lines(width: number, coloured: boolean): string[] {
    return Array.from(this.#rows, (row = []) => {
      let line = '';
      let current: Style = 'plain';
      for (const { character, style } of Array.from(row.slice(0, width), (cell) => cell ?? BLANK)) {
        if (coloured && style !== current) line += `\x1b[0;${STYLES[(current = style)]}m`.replace(';m', 'm');
        line += character;
      }
      return current === 'plain' ? line : `${line}\x1b[0m`;
    });
  }
}

const BLANK = { character: ' ', style: 'plain' } as const;
