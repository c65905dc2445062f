const LINES_SHOWN = 20;

interface Place {
  readonly file: string;
  readonly line: number;
}

/** Gathers what is to be said of rows, so that a remark on a thousand of them is one warning. */
export class Doubts {
  readonly #found = new Map<string, { file: string; doubt: string; lines: number[] }>();

  add({ file, line }: Place, doubt: string): void {
    const key = `${file}\n${doubt}`;
    const entry = this.#found.get(key) ?? { file, doubt, lines: [] };
    entry.lines.push(line);
    this.#found.set(key, entry);
  }

  messages(): string[] {
    return Array.from(this.#found.values(), ({ file, doubt, lines: [first, ...others] }) => {
      const more = others.length > LINES_SHOWN ? ` and ${others.length - LINES_SHOWN} more` : '';
      const lines = `line${others.length > 1 ? 's' : ''} ${others.slice(0, LINES_SHOWN).join(', ')}${more}`;
      return `${file}:${first}: ${doubt}${others.length > 0 ? ` (also ${lines})` : ''}`;
    });
  }
}
