import { type Font, fontVersionId, type Glyph } from '../../../../codec/multi/font.ts';
import { fromOctets, toOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import { arcsOf } from '../../../../mibs/oid.ts';
import type { Client } from '../../../client/client.ts';
import { internalsOf } from '../../../client/internals.ts';
import { profilesOf } from '../../../client/maker.ts';
import { at } from '../../../client/objects.ts';
import { rowsUpTo } from '../../../dialogs/measurements.ts';
import { SIGN_PROFILES } from '../quirks.ts';
import {
  type Asset,
  checkChangeable,
  type Inventory,
  requireAsset,
  rewriteRow,
  RowRefused,
  type UploadResult,
  writeSomeRow,
} from './assets.ts';
import { blamingMode, nameOf, SignError } from './errors.ts';
import { failureOf, moveRow, ROW_DATA } from './row-state.ts';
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
 * On a sign of v01, a font of no height is a free row, and the last comes first, since old firmware keeps the first
 * rows for itself. Some signs have no instances in a row that is not used.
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
  return { noun: 'font', stored, free: managed ? [...free, ...unlisted] : unlisted.reverse(), managed };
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
  const inventory = await fontInventory(client);
  await checkNumber(client, font.number);
  await checkFits(client, font);
  const row = await writeSomeRow(client, inventory, font.number, (each) =>
    inventory.managed
      ? rewriteRow(client, at(dms.fontStatus, each), async () => {
          await writeHeading(client, each, font);
          await writeGlyphs(client, each, font);
        })
      : writeUnmanaged(client, each, font),
  );
  const versionId = (await client.getOptional(at(dms.fontVersionID, row))) ?? null;
  return { row, versionId, expectedVersionId: fontVersionId(font) };
}

export async function deleteFont(client: Client, number: number): Promise<void> {
  const inventory = await fontInventory(client);
  const font = requireAsset(inventory, number);
  checkChangeable(inventory, font);
  if (font.status === null) await emptyUnmanaged(client, font.row);
  else await moveRow(client, at(dms.fontStatus, font.row), 'notUsedReq', 'notUsed');
}

/** Empties a row of v01. Skyline signs refuse that if it is empty already. */
export async function emptyUnmanaged(client: Client, row: number): Promise<void> {
  const height = at(dms.fontHeight, row);
  const failure = await failureOf(client.set([[height, 0]], ROW_DATA));
  if (failure && (await client.getOptional(height))) throw await blamingMode(client, failure);
}

async function writeUnmanaged(client: Client, row: number, font: Font): Promise<void> {
  const height = at(dms.fontHeight, row);
  await emptyUnmanaged(client, row);
  const failure = await failureOf(writeHeading(client, row, font));
  if (failure?.code === 'unconfirmed') throw failure;
  if (failure || (await client.getOptional(height)) === 0) {
    const reason = `the sign would not take a font in row ${row}${failure ? `: ${failure.message}` : ''}`;
    throw new RowRefused('wrong-state', reason, { cause: failure });
  }
  await writeGlyphs(client, row, font);
  if ((await client.getOptional(at(dms.fontVersionID, row))) === fontVersionId(font)) return;
  // Ledstar signs work out the ID only when the height is written. Others may take that as an order to erase.
  await failureOf(client.set([[height, font.height]], ROW_DATA));
  const [code] = [...font.glyphs].find(([, { width }]) => width > 0) ?? [];
  if (code && (await client.getOptional(at(dms.characterWidth, row, code))) === 0) await writeGlyphs(client, row, font);
}

async function checkNumber(client: Client, number: number): Promise<void> {
  const rows = await client.get(dms.numFonts);
  if (number <= rows) return;
  const profiles = await profilesOf(internalsOf(client).session);
  const maker = SIGN_PROFILES.find((each) => each.fontNumbersUpToRows && profiles.includes(each));
  if (!maker) return;
  const reason = `${maker.name} signs fail with a font number above numFonts; give the font a number from 1 to ${rows}`;
  throw new SignError('no-room', reason);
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

async function writeHeading(client: Client, row: number, font: Font): Promise<void> {
  await client.set(
    [
      [at(dms.fontNumber, row), font.number],
      [at(dms.fontName, row), font.name],
      [at(dms.fontHeight, row), font.height],
      [at(dms.fontCharSpacing, row), font.characterSpacing],
      [at(dms.fontLineSpacing, row), font.lineSpacing],
    ],
    ROW_DATA,
  );
}

async function writeGlyphs(client: Client, row: number, font: Font): Promise<void> {
  for (const [code, { width, bitmap }] of font.glyphs) {
    await client.set(
      [
        [at(dms.characterWidth, row, code), width],
        [at(dms.characterBitmap, row, code), bitmap],
      ],
      ROW_DATA,
    );
  }
}
