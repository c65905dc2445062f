import type { Frame } from '../../../../codec/multi/paint.ts';

/** A way to put several pixels in one character. */
interface Cells {
  readonly width: number;
  readonly height: number;
  /** Where each bit of the character lies in its cell. */
  readonly dots: readonly (readonly [x: number, y: number])[];
  character(bits: number): string;
}

const DARK = '0;0;0';

const HALF_BLOCKS: Cells = {
  width: 1,
  height: 2,
  dots: [
    [0, 0],
    [0, 1],
  ],
  character: (bits) => ' ▀▄█'[bits],
};

const BRAILLE: Cells = {
  width: 2,
  height: 4,
  dots: [
    [0, 0],
    [0, 1],
    [0, 2],
    [1, 0],
    [1, 1],
    [1, 2],
    [0, 3],
    [1, 3],
  ],
  character: (bits) => String.fromCharCode(0x2800 + bits),
};

/** The frame as lines of text in a box: half blocks where the terminal is wide enough, and otherwise braille dots. */
export function textPicture(frame: Frame, { color, columns }: { color: boolean; columns: number }): string[] {
  const cells = frame.width + 2 <= columns ? HALF_BLOCKS : BRAILLE;
  const pixels = Array.from({ length: frame.width * frame.height }, (_, i) =>
    frame.rgb.subarray(3 * i, 3 * i + 3).join(';'),
  );
  const ground = pixels.filter((pixel) => pixel === DARK).length >= pixels.length / 4 ? DARK : commonest(pixels);
  const colorAt = (x: number, y: number): string =>
    x < frame.width && y < frame.height ? pixels[y * frame.width + x] : ground;
  const lines: string[] = [];
  for (let y = 0; y < frame.height; y += cells.height) {
    let line = '';
    for (let x = 0; x < frame.width; x += cells.width) {
      const colors = cells.dots.map(([across, down]) => colorAt(x + across, y + down));
      // A character has two colours, so with colour on, a cell that has none of the ground takes one of its own.
      const paper = !color || colors.includes(ground) ? ground : commonest(colors);
      const character = cells.character(
        colors.reduce((bits, each, bit) => (each === paper ? bits : bits | (1 << bit)), 0),
      );
      const ink = colors.find((each) => each !== paper) ?? paper;
      line += color ? `\x1b[38;2;${ink};48;2;${paper}m${character}` : character;
    }
    lines.push(`│${line}${color ? '\x1b[0m' : ''}│`);
  }
  const rule = '─'.repeat(Math.ceil(frame.width / cells.width));
  return [`┌${rule}┐`, ...lines, `└${rule}┘`];
}

function commonest(colors: readonly string[]): string {
  const counts = new Map<string, number>();
  for (const color of colors) counts.set(color, (counts.get(color) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
