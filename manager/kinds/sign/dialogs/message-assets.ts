import { InputError } from '../../../../codec/errors.ts';
import { type Font, fontVersionId } from '../../../../codec/multi/font.ts';
import { type Graphic, graphicVersionId } from '../../../../codec/multi/graphic.ts';
import { type MultiToken, parseMulti } from '../../../../codec/multi/parse.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { type Asset, checkChangeable, findAsset, type Inventory } from './assets.ts';
import { SignError } from './errors.ts';
import { spacingsInUse } from './font-rows.ts';
import { type FontEntry, fontInventory, readGlyphs, uploadFont } from './fonts.ts';
import { type GraphicEntry, graphicInventory, readGraphic, uploadGraphic } from './graphics.ts';

export interface MessageAssets {
  readonly fonts?: readonly Font[];
  readonly graphics?: readonly Graphic[];
  /** Overwrite a different font or graphic that has the same number. Other stored messages may use it. */
  readonly replace?: boolean;
}

export interface AssetOutcome {
  readonly kind: 'font' | 'graphic';
  readonly number: number;
  /** `present`: the sign has it already. `unused`: the message does not need it. */
  readonly outcome: 'uploaded' | 'present' | 'unused';
}

/** Uploads those of the fonts and graphics that the message uses and the sign lacks. Clashes are found first. */
export async function uploadMessageAssets(
  client: Client,
  multi: string,
  { fonts = [], graphics = [], replace = false }: MessageAssets,
): Promise<AssetOutcome[]> {
  const tokens = parseMulti(multi);
  const usedFonts = fontsIn(tokens, fonts.length > 0 ? await client.getOptional(dms.defaultFont) : undefined);
  const usedGraphics = new Set(tokens.flatMap((token) => (token.tag === 'g' ? token.graphic : [])));
  const fontPlan = await plan('font', fonts, usedFonts, replace, {
    inventory: () => fontInventory(client),
    matches: (entry, font) => isSameFont(client, entry, font),
  });
  const graphicPlan = await plan('graphic', graphics, usedGraphics, replace, {
    inventory: () => graphicInventory(client),
    matches: (entry, graphic) => isSameGraphic(client, entry, graphic),
  });
  for (const [i, font] of fonts.entries()) if (fontPlan[i].outcome === 'uploaded') await uploadFont(client, font);
  for (const [i, graphic] of graphics.entries())
    if (graphicPlan[i].outcome === 'uploaded') await uploadGraphic(client, graphic);
  return [...fontPlan, ...graphicPlan];
}

/** Those that a tag names, and the default font if anything is written in it. */
function fontsIn(tokens: readonly MultiToken[], defaultFont: number | undefined): Set<number | undefined> {
  const used = new Set<number | undefined>();
  let font = defaultFont;
  for (const token of tokens) {
    if (token.tag === 'fo') font = token.font ?? defaultFont;
    if (['fo', 'text', 'hc', 'f', 'mv'].includes(token.tag)) used.add(font);
  }
  return used;
}

async function plan<T extends { readonly number: number }, A extends Asset>(
  kind: AssetOutcome['kind'],
  offered: readonly T[],
  used: ReadonlySet<number | undefined>,
  replace: boolean,
  table: { inventory(): Promise<Inventory<A>>; matches(entry: A, item: T): Promise<boolean> },
): Promise<AssetOutcome[]> {
  let inventory: Inventory<A> | undefined;
  let newRows = 0;
  const outcomeOf = async (item: T): Promise<AssetOutcome['outcome']> => {
    if (offered.find(({ number }) => number === item.number) !== item)
      throw new InputError('bad-option', `two ${kind}s have the number ${item.number}`);
    if (!used.has(item.number)) return 'unused';
    inventory ??= await table.inventory();
    const entry = findAsset(inventory, item.number);
    if (!entry && ++newRows > inventory.free.length)
      throw new SignError('no-room', `the sign has no free row for ${kind} ${item.number}`);
    // A row that is being modified is what a broken upload leaves.
    if (!entry || entry.status === 'modifying') return 'uploaded';
    if (await table.matches(entry, item)) return 'present';
    checkChangeable(inventory, entry);
    if (replace) return 'uploaded';
    const reason = `the sign has a different ${kind} ${item.number}, "${entry.name}"`;
    throw new SignError('mismatch', `${reason}; use another number, or ask to replace it`);
  };
  const outcomes: AssetOutcome[] = [];
  for (const item of offered) outcomes.push({ kind, number: item.number, outcome: await outcomeOf(item) });
  return outcomes;
}

/** A sign of v01 has no version IDs or ones of its own, so where they differ the characters decide. */
async function isSameFont(client: Client, entry: FontEntry, font: Font): Promise<boolean> {
  if (entry.versionId === fontVersionId(font)) return true;
  if (entry.height !== font.height) return false;
  const glyphs = await readGlyphs(client, entry.row, [...font.glyphs.keys()]);
  // A sign may not have taken a spacing that it ignores.
  const used = await spacingsInUse(client);
  const { characterSpacing } = used.character ? entry : font;
  const { lineSpacing } = used.line ? entry : font;
  const held = { ...entry, versionId: undefined, glyphs, characterSpacing, lineSpacing };
  return fontVersionId(held) === fontVersionId(font);
}

async function isSameGraphic(client: Client, entry: GraphicEntry, graphic: Graphic): Promise<boolean> {
  if (entry.width !== graphic.width || entry.height !== graphic.height || entry.type !== graphic.type) return false;
  const versionId = graphicVersionId(graphic);
  return entry.versionId === versionId || graphicVersionId(await readGraphic(client, entry)) === versionId;
}
