/** What the library leaves out of a workbook, taken from the XML of its parts (ECMA-376 part 1, 18.2 and 18.3). */

const TYPE = /\st\s*=\s*["'](\w+)["']/;
const FORMULA_CELL =
  /<((?:\w+:)?)c(\s[^<>]*)?><\1f(?:\s[^<>]*)?(?:\/>|(?<!\/)>[^<]*<\/\1f>)(<\1v ?\/>|<\1v><\/\1v>)?<\/\1c>/g;

/** Rows and columns count from 0. */
export interface Merge {
  readonly column: number;
  readonly top: number;
  readonly bottom: number;
}

/** From 1. */
export function columnNumber(letters: string): number {
  return [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);
}

/**
 * The library reads a formula as empty if it has failed, or if a script saved it without working it out. It refuses the
 * whole workbook for a time of day in ISO 8601. All three become text.
 */
export function withTextForOddCells(xml: string): string {
  return xml
    .replace(/(<(?:\w+:)?c\s[^<>]*?\bt=)["'][ed]["']/g, '$1"str"')
    .replace(FORMULA_CELL, (cell, prefix: string, attributes: string = '', value?: string) =>
      value && TYPE.exec(attributes)?.[1] === 'str'
        ? cell
        : `<${prefix}c${attributes.replace(TYPE, '')} t="str"><${prefix}v>#N/A</${prefix}v></${prefix}c>`,
    );
}

/** For each sheet in the order of the workbook, the merged cells that span rows. */
export function mergesOf(parts: ReadonlyMap<string, string>): Merge[][] {
  const paths = new Map(
    tags(parts.get('xl/_rels/workbook.xml.rels'), 'Relationship').map((tag) => [
      attribute(tag, 'Id'),
      attribute(tag, 'Target').replace(/^(?!\/)/, '/xl/'),
    ]),
  );
  const unread = new Map(parts);
  return tags(parts.get('xl/workbook.xml'), 'sheet').map((sheet) => {
    const path = paths.get(attribute(sheet, 'id'))?.slice(1) ?? '';
    const merges = tags(unread.get(path), 'mergeCell');
    unread.delete(path);
    return merges.flatMap((tag) => {
      const [, letters, top, bottom] = /^([A-Z]{1,3})(\d+):[A-Z]+(\d+)$/.exec(attribute(tag, 'ref')) ?? [];
      return Number(bottom) > Number(top)
        ? { column: columnNumber(letters) - 1, top: Number(top) - 1, bottom: Number(bottom) - 1 }
        : [];
    });
  });
}

function tags(xml: string | undefined, element: string): string[] {
  return xml?.match(new RegExp(`<(?:\\w+:)?${element}\\s[^<>]*>`, 'g')) ?? [];
}

function attribute(tag: string, name: string): string {
  return new RegExp(`[\\s:]${name}\\s*=\\s*["']([^"']*)`).exec(tag)?.[1] ?? '';
}
