import { MultiError } from './errors.ts';
import type { Font } from './font.ts';
import type { Ink, Mark, Shape } from './marks.ts';
import {
  LINE_JUSTIFICATIONS,
  type LineJustification,
  PAGE_JUSTIFICATIONS,
  type PageJustification,
  type Rectangle,
} from './parse.ts';
import type { Matrix } from './profile.ts';

/** Where in the string something stands, and what was in force there. */
export interface Setting {
  readonly position: number;
  readonly font: Font;
  readonly lineJustification: LineJustification;
  readonly pageJustification: PageJustification;
  /** From an [sc] tag. */
  readonly spacing: number | undefined;
}

/** A character, or a window of moving text. */
export interface Sort {
  readonly shape: Shape;
  readonly width: number;
  readonly ink: Ink;
  readonly setting: Setting;
}

/** The part of a line that has one justification. */
interface Run {
  readonly justification: LineJustification;
  readonly sorts: { readonly sort: Sort; readonly offset: number }[];
  width: number;
}

interface Line {
  readonly position: number;
  readonly runs: Run[];
  /** From the [nl] tag above it. */
  readonly gapAbove: number | undefined;
  height: number;
  spacing: number;
}

/** The lines that have one page justification. */
interface Paragraph {
  readonly justification: PageJustification;
  readonly lines: Line[];
}

/** Places text within one text rectangle. */
export class Typesetter {
  readonly #matrix: Matrix;
  readonly #box: Rectangle;
  readonly #paragraphs: Paragraph[] = [];
  #line: Line | undefined;
  #gapAbove: number | undefined;

  constructor(matrix: Matrix, box: Rectangle) {
    this.#matrix = matrix;
    this.#box = box;
  }

  add(sort: Sort): void {
    const { font, position } = sort.setting;
    const line = this.#lineFor(sort.setting);
    const tallest = this.#matrix.characterHeight || this.#box.height;
    if (font.height > tallest) {
      throw new MultiError(
        'textTooBig',
        position,
        `font ${font.number} is ${font.height} pixels high, and there are ${tallest}`,
      );
    }
    line.height = Math.max(line.height, font.height);
    line.spacing = Math.max(line.spacing, font.lineSpacing);

    const run = runFor(line, sort.setting);
    const previous = run.sorts.at(-1)?.sort;
    const offset = previous ? run.width + this.#gapBetween(previous.setting, sort.setting) : 0;
    run.sorts.push({ sort, offset });
    run.width = offset + this.#widthOf(sort);
    if (run.width > this.#box.width) {
      throw new MultiError('textTooBig', position, `the line is wider than the ${this.#box.width} pixels that it has`);
    }
  }

  /** An empty line that ends this way takes the height of the font in force. */
  endLine(setting: Setting, gapBelow: number | undefined): void {
    if (!this.#line) this.#lineFor(setting);
    this.#line = undefined;
    this.#gapAbove = gapBelow;
  }

  finish(): Mark[] {
    const { y, height } = this.#box;
    const marks: Mark[][] = [];
    let floor = 0;
    for (const { justification, lines } of this.#paragraphs) {
      if (lines.every((line) => line.runs.length === 0)) continue;
      const bottoms = this.#bottomsOf(lines);
      const slack = height - bottoms[bottoms.length - 1];
      const top = align(slack, PAGE_JUSTIFICATIONS.indexOf(justification), this.#matrix.characterHeight);
      if (top < floor) throw new MultiError('textTooBig', lines[0].position, 'these lines run into the ones above');
      lines.forEach((line, i) => marks.push(this.#place(line, y + top + bottoms[i])));
      floor = top + height - slack;
    }
    return marks.flat();
  }

  #lineFor({ pageJustification: justification, position, font }: Setting): Line {
    let paragraph = this.#paragraphs.at(-1);
    if (paragraph?.justification !== justification) {
      if (paragraph?.lines.every((line) => line.runs.length === 0)) this.#paragraphs.pop();
      const above = this.#paragraphs.at(-1)?.justification;
      if (above && PAGE_JUSTIFICATIONS.indexOf(above) >= PAGE_JUSTIFICATIONS.indexOf(justification)) {
        throw new MultiError('tagConflict', position, 'text on a page must come in the order top, middle, bottom');
      }
      this.#paragraphs.push((paragraph = { justification, lines: [] }));
      this.#line = undefined;
    }
    if (!this.#line) {
      this.#line = { position, runs: [], gapAbove: this.#gapAbove, height: font.height, spacing: font.lineSpacing };
      paragraph.lines.push(this.#line);
    }
    return this.#line;
  }

  /** 5.4.2.5: where the font or the [sc] tag changes, the two spacings are averaged and rounded up. */
  #gapBetween(left: Setting, right: Setting): number {
    if (this.#matrix.characterWidth) return 0;
    return Math.ceil(
      ((left.spacing ?? left.font.characterSpacing) + (right.spacing ?? right.font.characterSpacing)) / 2,
    );
  }

  #widthOf({ shape, width, setting }: Sort): number {
    const { characterWidth } = this.#matrix;
    if (!characterWidth) return width;
    if (shape.kind === 'glyph' && width > characterWidth) {
      const reason = `the character is wider than the sign's modules of ${characterWidth} pixels`;
      throw new MultiError('textTooBig', setting.position, reason);
    }
    return Math.ceil(width / characterWidth) * characterWidth;
  }

  /** 5.4.2.6: two lines are parted by the average of their spacings, rounded up. */
  #bottomsOf(lines: readonly Line[]): number[] {
    let bottom = 0;
    return lines.map((line, i) => {
      const gap = i === 0 ? 0 : (line.gapAbove ?? Math.ceil((lines[i - 1].spacing + line.spacing) / 2));
      bottom += this.#matrix.characterHeight || gap + line.height;
      if (bottom <= this.#box.height) return bottom;
      throw new MultiError(
        'textTooBig',
        line.position,
        `line ${i + 1} does not fit in a height of ${this.#box.height} pixels`,
      );
    });
  }

  /** Fonts of different heights share the bottom of the line. */
  #place(line: Line, bottom: number): Mark[] {
    const unit = this.#matrix.characterWidth || 1;
    let wall = 0;
    return line.runs.flatMap(({ justification, sorts, width }) => {
      const slack = this.#box.width - width;
      const spread = justification === 'full' && sorts.length > 1 ? slack / unit / (sorts.length - 1) : 0;
      const left = justification === 'full' ? 0 : align(slack, LINE_JUSTIFICATIONS.indexOf(justification), unit);
      if (left < wall)
        throw new MultiError('textTooBig', sorts[0].sort.setting.position, 'this text runs into the text on its left');
      wall = left + width;
      return sorts.map(({ sort, offset }, i): Mark => {
        const x =
          this.#box.x + left + offset + Math.round(spread * i) * unit + ((this.#widthOf(sort) - sort.width) >> 1);
        const { height } = sort.setting.font;
        return { shape: sort.shape, ink: sort.ink, box: { x, y: bottom - height, width: sort.width, height } };
      });
    });
  }
}

function runFor(line: Line, { lineJustification: justification, position }: Setting): Run {
  const last = line.runs.at(-1);
  if (last?.justification === justification) return last;
  if (
    last &&
    (justification === 'full' ||
      LINE_JUSTIFICATIONS.indexOf(last.justification) > LINE_JUSTIFICATIONS.indexOf(justification))
  ) {
    throw new MultiError(
      'tagConflict',
      position,
      'text on a line must come in the order left, centre, right, or be all full',
    );
  }
  const run: Run = { justification, sorts: [], width: 0 };
  line.runs.push(run);
  return run;
}

/** Puts none, half or all of the slack in front, in whole modules. An odd pixel goes behind. */
function align(slack: number, halves: number, module: number): number {
  const unit = module || 1;
  return Math.floor((slack * halves) / 2 / unit) * unit;
}
