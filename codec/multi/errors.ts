import { InputError } from '../errors.ts';
import { printable } from '../text/printable.ts';

/** The labels of dmsMultiSyntaxError (NTCIP 1203 5.7.18). */
export type MultiFault =
  | 'other'
  | 'unsupportedTag'
  | 'unsupportedTagValue'
  | 'textTooBig'
  | 'fontNotDefined'
  | 'characterNotDefined'
  | 'fieldDeviceNotExist'
  | 'fieldDeviceError'
  | 'flashRegionError'
  | 'tagConflict'
  | 'tooManyPages'
  | 'fontVersionID'
  | 'graphicID'
  | 'graphicNotDefined';

/** A MULTI string that is malformed or that a sign cannot show. */
export class MultiError extends InputError {
  override name = 'MultiError';
  readonly fault: MultiFault;
  /** From 0, as dmsMultiSyntaxErrorPosition counts. */
  readonly position: number;

  constructor(fault: MultiFault, position: number, reason: string) {
    super(fault, reason, { offset: position });
    this.fault = fault;
    this.position = position;
  }
}

const CONTEXT = 50;

/** Two indented lines: the text round `position`, and a caret under it. */
export function pointAt(multi: string, position: number): string {
  const start = Math.max(0, position - CONTEXT);
  const end = position + CONTEXT / 2;
  const before = (start > 0 ? '...' : '') + printable(multi.slice(start, position));
  const after = printable(multi.slice(position, end)) + (end < multi.length ? '...' : '');
  return `  ${before}${after}\n  ${' '.repeat(before.length)}^`;
}
