import { InputError } from '../../../codec/errors.ts';
import { OctetQueue } from '../octet-queue.ts';
import { type HexLine, readHexLine } from './lines.ts';

/** Room for the longest message. All that a line holds is decoded at once. */
const MAX_LINE_CHARACTERS = 400_000;
/** A dump is passed on in pieces of about this size, which hold any one packet. */
const PIECE_OCTETS = 66_000;
/** The most that one `*` may stand for. */
const MAX_REPEAT_OCTETS = 65536;
/** Offsets are hexadecimal in most dumps, decimal in Net-SNMP's and octal in od's. */
const RADIXES = [16, 10, 8];

export interface PieceReader {
  /** A line of hex, or the rows of one dump. */
  piece(octets: Uint8Array, line: number): void;
  /** What follows does not continue what came before. */
  pause(): void;
}

/** Finds the octets in text as people paste it, in any chunking. */
export class HexText {
  /** Lines of words that were passed over. */
  headings = 0;
  firstHeading = 0;
  readonly #reader: PieceReader;
  readonly #rows = new OctetQueue();
  #partial = '';
  #afterReturn = false;
  #line = 0;
  #firstRow = 0;
  #lastRow: Extract<HexLine, { kind: 'row' }> | undefined;
  #radix: number | undefined;
  #repeating = false;

  constructor(reader: PieceReader) {
    this.#reader = reader;
  }

  push(text: string): void {
    if (text === '') return;
    const lines = (this.#afterReturn ? text.replace(/^\n/, '') : text).split(/\r\n|[\r\n]/);
    this.#afterReturn = text.endsWith('\r');
    for (const [i, line] of lines.entries()) {
      this.#partial += line;
      if (this.#partial.length > MAX_LINE_CHARACTERS) {
        const reason = `the line is over the limit of ${MAX_LINE_CHARACTERS} characters`;
        throw new InputError('too-large', reason, { line: this.#line + 1 });
      }
      if (i < lines.length - 1) this.#endLine();
    }
  }

  end(): void {
    this.#endLine();
    this.#endDump();
  }

  #endLine(): void {
    const text = this.#partial;
    this.#partial = '';
    this.#line++;
    try {
      this.#take(readHexLine(text, this.#lastRow !== undefined));
    } catch (error) {
      throw error instanceof InputError ? new InputError(error.code, error.reason, { line: this.#line }) : error;
    }
  }

  #take(line: HexLine): void {
    if (line.kind === 'row') return this.#row(line);
    if (line.kind === 'repeat') return void (this.#repeating = true);
    // Some editors and chat programs put an empty line after every line.
    if (line.kind === 'blank') return;
    this.#endDump();
    if (line.kind === 'octets') return this.#reader.piece(line.octets, this.#line);
    if (this.headings++ === 0) this.firstHeading = this.#line;
    this.#reader.pause();
  }

  #row(row: Extract<HexLine, { kind: 'row' }>): void {
    if (!this.#continues(row.offset)) this.#endDump();
    else if (this.#rows.length > PIECE_OCTETS) this.#flush();
    if (this.#rows.length === 0) this.#firstRow = this.#line;
    this.#rows.push(row.octets);
    this.#lastRow = row;
    this.#repeating = false;
  }

  /** Whether a row with this offset follows on from the last. It fills in the rows that a `*` stood for. */
  #continues(offset: string): boolean {
    const last = this.#lastRow;
    if (!last || last.octets.length === 0) return false;
    const step = (radix: number): number => parseInt(offset, radix) - parseInt(last.offset, radix);
    if (!this.#repeating) {
      this.#radix = [this.#radix ?? 16, ...RADIXES].find((radix) => step(radix) === last.octets.length);
      return this.#radix !== undefined;
    }
    const octets = step(this.#radix ?? (offset.length === 7 ? 8 : 16));
    if (!(octets <= MAX_REPEAT_OCTETS)) {
      throw new InputError('too-large', `a * may stand for ${MAX_REPEAT_OCTETS} octets at most; make the dump with -v`);
    }
    for (let done = last.octets.length; done < octets; done += last.octets.length) this.#rows.push(last.octets);
    return true;
  }

  #endDump(): void {
    this.#flush();
    this.#lastRow = this.#radix = undefined;
  }

  #flush(): void {
    if (this.#rows.length > 0) this.#reader.piece(this.#rows.take(), this.#firstRow);
  }
}
