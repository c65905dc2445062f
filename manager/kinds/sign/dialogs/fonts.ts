import { type Font, fontVersionId, type Glyph } from '../../../../codec/multi/font.ts';
import { fromOctets, toOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import { arcsOf } from '../../../../mibs/oid.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import {
  type Asset,
  checkChangeable,
  type Inventory,
  requireAsset,
  type UploadResult,
  writeSomeRow,
} from './assets.ts';
import { nameOf, SignError } from './errors.ts';
import { emptyUnmanaged, writeManaged, writeUnmanaged } from './font-rows.ts';
import { makersOf } from './maker.ts';
import { moveRow } from './row-state.ts';
import { checkRange } from './store.ts';

/** A row of the font table, without its characters. */
export interface FontEntry extends Asset {
  readonly height: number;
  readonly characterSpacing: number;
  readonly lineSpacing: number;
}

export async function listFonts(client: Client): Promise<FontEntry[]> {
  return (await fontInventory(client)).stored;
}

/**
 * On a sign of v01, a font of no height is a free row. Rows 1 and 2 come last, since some firmware keeps them for
 * itself, and the rest go upwards, since other firmware has faults in its last row. Some signs have no instances in a
 * row that is not used.
 */
export async function fontInventory(client: Client): Promise<Inventory<FontEntry> & { readonly managed: boolean }> {
  const rows = rowsUpTo(await client.get(dms.numFonts), 255);
  const statuses = await client.getOptional(rows.map((row) => at(dms.fontStatus, row)));
  let managed = statuses.some((status) => status !== undefined);
  const heights = managed ? [] : await client.getOptional(rows.map((row) => at(dms.fontHeight, row)));
  const stored: FontEntry[] = [];
  const free: number[] = [];
  const unlisted: number[] = [];
  for (const row of rows) {
    const status = nameOf(dms.fontStatus, statuses[row - 1]) ?? null;
    const used = managed ? status !== null && status !== 'notUsed' : Boolean(heights[row - 1]);
    const entry = used ? await readEntry(client, row, status) : undefined;
    if (entry && (entry.height > 0 || status === 'modifying')) stored.push(entry);
    else if (status !== 'permanent') (status === null ? unlisted : free).push(row);
  }
  // With no row to look at, an object that came with v02 tells the edition.
  if (!managed && stored.length === 0 && rows.length > 0 && heights[0] === undefined)
    managed = (await client.getOptional(dms.fontMaxCharacterSize)) !== undefined;
  const order = managed
    ? [...free, ...unlisted]
    : [...unlisted.filter((row) => row > 2), ...[2, 1].filter((row) => unlisted.includes(row))];
  return { noun: 'font', stored, free: order, managed };
}

async function readEntry(client: Client, row: number, status: string | null): Promise<FontEntry> {
  const [name, number = row, height = 0, characterSpacing = 0, lineSpacing = 0, versionId] = await client.getOptional([
    at(dms.fontName, row),
    at(dms.fontNumber, row),
    at(dms.fontHeight, row),
    at(dms.fontCharSpacing, row),
    at(dms.fontLineSpacing, row),
    at(dms.fontVersionID, row),
  ]);
  const measures = { height, characterSpacing, lineSpacing };
  return { row, number, name: name ? fromOctets(name) : '', status, versionId: versionId ?? null, ...measures };
}

/** A character that is not defined has a width of 0. One that the sign would not give is left out. */
export async function readGlyphs(client: Client, row: number, codes: readonly number[]): Promise<Map<number, Glyph>> {
  const widths = await client.getOptional(codes.map((code) => at(dms.characterWidth, row, code)));
  const glyphs = new Map<number, Glyph>();
  const drawn = codes.flatMap((code, i) => {
    const width = widths[i];
    if (width === 0) glyphs.set(code, { width, bitmap: new Uint8Array() });
    return width && width > 0 && width <= 255 ? { code, width } : [];
  });
  const bitmaps = await client.getOptional(drawn.map(({ code }) => at(dms.characterBitmap, row, code)));
  drawn.forEach(({ code, width }, i) => bitmaps[i] && glyphs.set(code, { width, bitmap: bitmaps[i] }));
  return glyphs;
}

export async function downloadFont(client: Client, number: number): Promise<Font> {
  const { row, name, height, characterSpacing, lineSpacing } = requireAsset(await fontInventory(client), number);
  const all = await readGlyphs(client, row, await characterCodes(client, row));
  const glyphs = new Map([...all].filter(([, { width }]) => width > 0));
  if (glyphs.size === 0) throw new SignError('not-found', `the sign gives no characters for font ${number}`);
  return { number, name, height, characterSpacing, lineSpacing, glyphs };
}

async function characterCodes(client: Client, row: number): Promise<number[]> {
  const most = (await client.getOptional(dms.maxFontCharacters)) ?? 255;
  if (most === 255) return rowsUpTo(most, most);
  const codes: number[] = [];
  for await (const { oid, value } of client.walk(`${dms.characterWidth.oid}.${row}`)) {
    if (value !== 0) codes.push(...arcsOf(oid).slice(-1));
  }
  return codes;
}

/** Replaces the font that has this number, or else takes a free row. */
export async function uploadFont(client: Client, font: Font): Promise<UploadResult> {
  checkRange('the font number', font.number, 1, 255);
  checkRange("the length of the font's name", toOctets(font.name).length, 0, 64);
  await checkMaker(client, font.number);
  const inventory = await fontInventory(client);
  await checkFits(client, font);
  let omitted: number[] = [];
  const row = await writeSomeRow(client, inventory, font.number, async (each) => {
    omitted = await (inventory.managed ? writeManaged : writeUnmanaged)(client, each, font);
  });
  const versionId = (await client.getOptional(at(dms.fontVersionID, row))) ?? null;
  return { row, versionId, expectedVersionId: fontVersionId(font), ...(omitted.length > 0 && { omitted }) };
}

export async function deleteFont(client: Client, number: number): Promise<void> {
  await checkMaker(client);
  const inventory = await fontInventory(client);
  const font = requireAsset(inventory, number);
  checkChangeable(inventory, font);
  if (font.status === null) await emptyUnmanaged(client, font.row);
  else await moveRow(client, at(dms.fontStatus, font.row), 'notUsedReq', 'notUsed');
}

/** What the maker's profile forbids. `number` is that of a font to be stored. */
export async function checkMaker(client: Client, number = 0): Promise<void> {
  for (const { name, fixedFonts, fontNumbersUpToRows } of await makersOf(client)) {
    if (fixedFonts) {
      const reason = `${name} signs have fonts that cannot be changed; give the quirk "none" to try all the same`;
      throw new SignError('wrong-state', reason, { fault: 'permanent' });
    }
    const rows = fontNumbersUpToRows ? await client.get(dms.numFonts) : Infinity;
    if (number <= rows) continue;
    const reason = `${name} signs fail with a font number above numFonts; give the font a number from 1 to ${rows}`;
    throw new SignError('no-room', reason);
  }
}

/** Before anything is erased. */
async function checkFits(client: Client, { height, glyphs }: Font): Promise<void> {
  const [faceHeight, lineHeight, moduleWidth, characters, octets] = await client.getOptional([
    dms.vmsSignHeightPixels,
    dms.vmsCharacterHeightPixels,
    dms.vmsCharacterWidthPixels,
    dms.maxFontCharacters,
    dms.fontMaxCharacterSize,
  ]);
  const refuse = (reason: string): SignError => new SignError('no-room', `the font does not suit the sign: ${reason}`);
  if (faceHeight && height > faceHeight) throw refuse(`it is ${height} pixels high, and the face ${faceHeight}`);
  if (lineHeight && height !== lineHeight) throw refuse(`it is ${height} pixels high, and a line ${lineHeight}`);
  for (const [code, { width, bitmap }] of glyphs) {
    if (moduleWidth && width !== moduleWidth)
      throw refuse(`character ${code} is ${width} pixels wide, and a module ${moduleWidth}`);
    if (octets && bitmap.length > octets) throw refuse(`character ${code} takes more than ${octets} octets`);
    if (characters && code > Math.max(255, characters)) throw refuse(`the sign has no character number ${code}`);
  }
}
