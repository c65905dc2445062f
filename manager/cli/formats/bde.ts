import { type BdeForm, type BdeType, decodeBde, encodeBde, EXTENDED_SINCE } from '../../../codec/bde/codec.ts';
import { InputError } from '../../../codec/errors.ts';
import { fromHex, toHex } from '../../../codec/text/hex.ts';
import { printJson, printLine, warn } from '../../terminal/output.ts';
import type { Terminal } from '../../terminal/terminal.ts';

export interface BdeFlags {
  readonly form?: BdeForm;
  readonly precision?: number;
  readonly json?: boolean;
}

export function encode(name: string, value: string, { form, precision }: BdeFlags, terminal: Terminal): void {
  const type = name as BdeType;
  const extended = form === 'extended-binary';
  if (precision !== undefined && form !== 'iso8601') {
    throw new InputError('bad-usage', '--precision is for iso8601; compact-binary has 3 digits and extended-binary 6');
  }
  const contents = encodeBde(type, value, {
    encodeDateAndTimeTypesAsBinary: form !== 'iso8601',
    bdeVersionConformance: extended ? EXTENDED_SINCE : 0,
    datetimeFractionalSecondPrecision: extended ? 6 : precision,
  });
  const sent = decodeBde(type, contents);
  if (sent.form !== form) throw new InputError('bad-usage', `a ${sent.type} has no ${form} form`);
  const exact = decodeBde(sent.type, encodeBde(sent.type, value, { datetimeFractionalSecondPrecision: 6 }));
  if (sent.value !== exact.value) warn(terminal, `this form holds the value as ${sent.value}`);
  printLine(terminal, toHex(contents));
}

export function decode(name: string, hex: readonly string[], { json }: BdeFlags, terminal: Terminal): void {
  const decoded = decodeBde(name as BdeType, fromHex(hex.join(' ')));
  if (json) printJson(terminal, decoded);
  else printLine(terminal, decoded.value);
}
