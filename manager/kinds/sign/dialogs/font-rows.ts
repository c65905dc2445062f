import { type Font, fontVersionId, type Glyph } from '../../../../codec/multi/font.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { type DeviceError, isDeviceError } from '../../../links/errors.ts';
import { rewriteRow, RowRefused } from './assets.ts';
import { blamingMode, nameOf, SignError } from './errors.ts';
import { failureOf, ROW_DATA } from './row-state.ts';

// Writing one row of the font table. Each writer gives the numbers of the characters that the sign has no place for.

export async function writeManaged(client: Client, row: number, font: Font): Promise<number[]> {
  let omitted: number[] = [];
  await rewriteRow(client, at(dms.fontStatus, row), async () => {
    await writeHeading(client, row, font);
    omitted = await writeGlyphs(client, row, font);
  });
  return omitted;
}

/** Empties a row of v01. Skyline signs refuse that if it is empty already. */
export async function emptyUnmanaged(client: Client, row: number): Promise<void> {
  const height = at(dms.fontHeight, row);
  const failure = await failureOf(client.set([[height, 0]], ROW_DATA));
  if (failure && (await client.getOptional(height))) throw await blamingMode(client, failure);
}

export async function writeUnmanaged(client: Client, row: number, font: Font): Promise<number[]> {
  const height = at(dms.fontHeight, row);
  await emptyUnmanaged(client, row);
  const failure = await failureOf(writeHeading(client, row, font));
  if (failure?.code === 'unconfirmed') throw failure;
  if (failure || (await client.getOptional(height)) === 0) {
    const reason = `the sign would not take a font in row ${row}${failure ? `: ${failure.message}` : ''}`;
    throw new RowRefused('wrong-state', reason, { cause: failure });
  }
  const omitted = await writeGlyphs(client, row, font);
  await refreshId(client, row, font, omitted);
  return omitted;
}

/** Ledstar signs of v01 work out the ID only when the height is written. Others may take that as an order to erase. */
export async function refreshId(client: Client, row: number, font: Font, omitted: number[] = []): Promise<void> {
  if ((await client.getOptional(at(dms.fontVersionID, row))) === fontVersionId(font)) return;
  await failureOf(client.set([[at(dms.fontHeight, row), font.height]], ROW_DATA));
  const [code] = [...font.glyphs].find(([each, { width }]) => width > 0 && !omitted.includes(each)) ?? [];
  if (code && (await client.getOptional(at(dms.characterWidth, row, code))) === 0) await writeGlyphs(client, row, font);
}

/** Which of a font's spacings the sign goes by. Modules fix the others (NTCIP 1203 5.4.2.5 and 5.4.2.6). */
export async function spacingsInUse(client: Client): Promise<{ character: boolean; line: boolean }> {
  const [type, width, height] = await client.getOptional([
    dms.dmsSignType,
    dms.vmsCharacterWidthPixels,
    dms.vmsCharacterHeightPixels,
  ]);
  const kind = nameOf(dms.dmsSignType, type) ?? '';
  return { character: !width && !/vmsChar/i.test(kind), line: !height && !/vms(Char|Line)/i.test(kind) };
}

/** Some Ver-Mac signs refuse the spacings that they should ignore. */
async function writeHeading(client: Client, row: number, font: Font): Promise<void> {
  const write = ({ character, line }: { character: boolean; line: boolean }): Promise<void> =>
    client.set(
      [
        [at(dms.fontNumber, row), font.number],
        [at(dms.fontName, row), font.name],
        [at(dms.fontHeight, row), font.height],
        ...(character ? [[at(dms.fontCharSpacing, row), font.characterSpacing] as const] : []),
        ...(line ? [[at(dms.fontLineSpacing, row), font.lineSpacing] as const] : []),
      ],
      ROW_DATA,
    );
  try {
    await write({ character: true, line: true });
  } catch (error) {
    const used = isDeviceError(error, 'refused') && (await spacingsInUse(client));
    if (!used || (used.character && used.line)) throw error;
    await write(used);
  }
}

async function writeGlyphs(client: Client, row: number, font: Font): Promise<number[]> {
  const omitted: number[] = [];
  for (const [code, glyph] of font.glyphs) {
    const absence = await writeGlyph(client, row, code, glyph);
    if (absence && omitted.push(code) === font.glyphs.size) throw absence;
  }
  return omitted;
}

/** SESA's character matrices answer noSuchName for a width. That error is returned if the bitmap draws it too. */
async function writeGlyph(client: Client, row: number, code: number, glyph: Glyph): Promise<DeviceError | undefined> {
  const width = [at(dms.characterWidth, row, code), glyph.width] as const;
  const bitmap = [at(dms.characterBitmap, row, code), glyph.bitmap] as const;
  const absence = await absenceOf(client, client.set([width, bitmap], ROW_DATA));
  if (!absence || (await absenceOf(client, client.set([bitmap], ROW_DATA)))) return absence;
  const held = await client.getOptional(width[0]);
  if (held === undefined || held === glyph.width) return undefined;
  const reason = `the sign holds character ${code} at ${held} pixels wide, not ${glyph.width}, and will not change that`;
  throw new SignError('mismatch', reason, { cause: absence });
}

async function absenceOf(client: Client, set: Promise<void>): Promise<DeviceError | undefined> {
  const failure = await failureOf(set);
  if (!failure || failure.absent) return failure;
  if (failure.status !== 'genErr') throw failure;
  // That means an absence only from a sign that says the same of row 0, which none has.
  const [{ error }] = await client.read([`${dms.fontHeight.oid}.0`]);
  if (error?.status !== 'genErr') throw failure;
  return failure;
}
