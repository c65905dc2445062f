/** A line of RFC 4180, with its ending. */
export function csvRow(cells: readonly (string | number | bigint | boolean)[]): string {
  return `${cells.map(csvCell).join(',')}\r\n`;
}

/**
 * Text that a spreadsheet would run as a formula gets an apostrophe in front. So does such text after a semicolon or a
 * tab, where a spreadsheet that splits on those would start a cell.
 */
function csvCell(value: string | number | bigint | boolean): string {
  if (typeof value !== 'string') return String(value);
  const text = value
    .replace(/[^\P{Cc}\t\r\n]/gu, '\ufffd')
    .replace(/^(?=[\t\r\n])|(?<=^|[;\t\r\n])(?=[ "]{0,64}[=+\-@\uff1d\uff0b\uff0d\uff20])/g, "'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
