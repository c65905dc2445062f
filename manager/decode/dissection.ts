import { InputError } from '../../codec/errors.ts';
import { toHex } from '../../codec/text/hex.ts';
import type { DecodedField, DecodedMessage } from './model.ts';
import type { Secrets, Span } from './secrets.ts';

type Meaning = Omit<DecodedField, 'offset' | 'hex'>;

/** The frame as it was on the line, where that differs from the octets that are dissected. */
export interface LineForm {
  readonly octets: Uint8Array;
  /** Where each dissected octet begins on the line, and one more for the end. */
  readonly offsets: readonly number[];
}

/** The fields of one message or frame, as they are found. Each begins where the one before it ended. */
export class Dissection {
  protocol: DecodedMessage['protocol'];
  type: string | undefined;
  summary = 'not an NTCIP message';
  damage: string | undefined;
  pairing: Pick<DecodedMessage, 'replyTo' | 'roundTripMs'> = {};
  readonly notes: string[] = [];
  /** Where the present layer begins. The positions that the methods take count from here. */
  origin = 0;
  readonly #octets: Uint8Array;
  readonly #line: LineForm | undefined;
  /** Absent when secrets are to be shown. */
  readonly #secrets: Secrets | undefined;
  readonly #parts: { readonly end: number; readonly meaning: Meaning }[] = [];
  readonly #hidden: Span[] = [];
  #end = 0;

  constructor(octets: Uint8Array, secrets?: Secrets, line?: LineForm) {
    this.#octets = octets;
    this.#secrets = secrets;
    this.#line = line;
  }

  /** Where the next field begins. */
  get at(): number {
    return this.#end - this.origin;
  }

  get hasSecrets(): boolean {
    return this.#hidden.length > 0;
  }

  field(end: number, name: string, text?: string | number): void {
    this.add(end, { name, text: text?.toString() });
  }

  add(end: number, meaning: Meaning): void {
    this.#end = this.origin + end;
    this.#parts.push({ end: this.#end, meaning });
  }

  /** Octets whose meaning is not known, if there are any before `end`. */
  unread(end: number, name = 'not read'): void {
    if (end <= this.at) return;
    this.#search([this.#end, this.origin + end]);
    this.field(end, name);
  }

  hide(start: number, end: number): void {
    if (this.#secrets && end > start) this.#hidden.push([this.origin + start, this.origin + end]);
  }

  /** Hides a secret, here and wherever it may turn up in damaged octets later. */
  hideSecret(end: number, secret: Uint8Array): void {
    this.hide(end - secret.length, end);
    if (this.damage === undefined) this.#secrets?.remember(secret);
  }

  /** Records the first fault, and searches all of the octets for secrets, as their places can no longer be trusted. */
  fail(reason: string): void {
    if (this.damage !== undefined) return;
    this.damage = reason;
    this.#search([0, this.#octets.length]);
  }

  /** Undefined, with the fault recorded, if the work finds the octets malformed. */
  attempt<T>(work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { offset } = error.place;
      const where = offset === undefined ? '' : ` (at offset ${this.#onLine(this.origin + offset)})`;
      this.fail(error.reason + where);
      return undefined;
    }
  }

  fields(): DecodedField[] {
    const hidden = new Uint8Array(this.hasSecrets ? this.#octets.length : 0);
    for (const [start, end] of this.#hidden) hidden.fill(1, start, end);
    return this.#parts.map(({ end, meaning }, i) => {
      const start = i === 0 ? 0 : this.#parts[i - 1].end;
      const offset = this.#onLine(start);
      if (!hidden.subarray(start, end).includes(1)) return { offset, hex: this.#hex(start, end), ...meaning };
      const octets = Array.from({ length: end - start }, (_, k) => {
        const hex = this.#hex(start + k, start + k + 1);
        return hidden[start + k] ? hex.replace(/\w/g, '*') : hex;
      });
      return { offset, hex: octets.join(' '), name: meaning.name, oid: meaning.oid, text: meaning.text && '(masked)' };
    });
  }

  #search(span: Span): void {
    for (const found of this.#secrets?.find(this.#octets, span) ?? []) this.#hidden.push(found);
  }

  #onLine(position: number): number {
    return this.#line?.offsets[position] ?? position;
  }

  #hex(start: number, end: number): string {
    return toHex((this.#line?.octets ?? this.#octets).subarray(this.#onLine(start), this.#onLine(end)), ' ');
  }
}
