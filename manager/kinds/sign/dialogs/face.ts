import type { FieldSources } from '../../../../codec/multi/fields.ts';
import type { Font, Glyph } from '../../../../codec/multi/font.ts';
import { builtInFonts } from '../../../../codec/multi/fonts/built-in.ts';
import type { Graphic } from '../../../../codec/multi/graphic.ts';
import { type MultiToken, parseMulti } from '../../../../codec/multi/parse.ts';
import type { SignProfile } from '../../../../codec/multi/profile.ts';
import { type RenderedMessage, renderMulti } from '../../../../codec/multi/render.ts';
import * as global from '../../../../mibs/generated/ntcip1201.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { Client } from '../../../client/client.ts';
import { at } from '../../../client/objects.ts';
import { isDeviceError } from '../../../links/errors.ts';
import { type Asset, findAsset, type Inventory } from './assets.ts';
import { type FontEntry, fontInventory, readGlyphs } from './fonts.ts';
import { graphicInventory, readGraphic } from './graphics.ts';
import { readDefaults, readMatrix } from './layout.ts';
import { isBlankSource, MEMORY, multiOf } from './slots.ts';

/** A message as one sign draws it. `rendered.pages[0].draw()` gives its pixels. */
export interface FaceView {
  readonly multi: string;
  /** With only the characters and graphics that messages have needed so far. */
  readonly profile: SignProfile;
  readonly rendered: RenderedMessage;
  /** The sign would not give some of its characters, so built-in ones stand in. */
  readonly approximate: boolean;
}

/** Whatever a field may come to show. */
const FIELD_CHARACTERS = ' -:0123456789ADEFHIMNOPRSTUWamp';

/**
 * Works out a sign's face from its own geometry, defaults, fonts and graphics. It only reads, and only the characters
 * that a message uses. Keep one for each sign: what it has read is kept until the sign's version ID for it changes.
 */
export class SignFaceReader {
  readonly #client: Client;
  #matrix: Awaited<ReturnType<typeof readMatrix>> | undefined;
  readonly #glyphs = new Map<number, { readonly versionId: number | null; readonly glyphs: Map<number, Glyph> }>();
  readonly #graphics = new Map<number, Graphic>();

  constructor(client: Client) {
    this.#client = client;
  }

  /** What the sign shows now. */
  async current(): Promise<FaceView> {
    if (isBlankSource(await this.#client.getOptional(dms.dmsMsgTableSource))) return this.#face('', true);
    const multi = await this.#client.get(at(dms.dmsMessageMultiString, MEMORY.currentBuffer, 1));
    return this.#face(multiOf(multi), true);
  }

  /** How the sign would draw a message. It throws the `MultiError` that the sign should report. */
  preview(multi: string): Promise<FaceView> {
    return this.#face(multi, false);
  }

  async #face(multi: string, active: boolean): Promise<FaceView> {
    const tokens = parseMulti(multi);
    const matrix = (this.#matrix ??= await readMatrix(this.#client));
    const defaults = await readDefaults(this.#client, matrix, active);
    const { fonts, approximate } = await this.#readFonts(charactersByFont(tokens, defaults.font));
    const profile = { ...matrix, defaults, fonts, graphics: await this.#readGraphics(tokens) };
    const sources = tokens.some(({ tag }) => tag === 'f') ? await this.#readFieldSources() : {};
    return {
      multi,
      profile,
      approximate,
      rendered: renderMulti(multi, profile, { ...sources, blankWhenMissing: active }),
    };
  }

  async #readFonts(wanted: ReadonlyMap<number, ReadonlySet<number>>): Promise<{ fonts: Font[]; approximate: boolean }> {
    const inventory = wanted.size > 0 ? await ifPresent(fontInventory(this.#client)) : undefined;
    if (!inventory?.stored.length) {
      return {
        fonts: [...wanted.keys()].map((number) => ({ ...builtInFonts()[0], number })),
        approximate: wanted.size > 0,
      };
    }
    const result = { fonts: [] as Font[], approximate: false };
    for (const [number, codes] of wanted) {
      const entry = usable(inventory, number);
      if (!entry) continue;
      const glyphs = await this.#readGlyphs(entry, codes);
      const versionId = entry.versionId ?? undefined;
      const font = glyphs.size > 0 || codes.size === 0 ? { ...entry, glyphs } : standIn(entry);
      result.fonts.push({ ...font, versionId });
      result.approximate ||= font.glyphs !== glyphs;
    }
    return result;
  }

  async #readGlyphs({ row, versionId }: FontEntry, codes: ReadonlySet<number>): Promise<Map<number, Glyph>> {
    const kept = this.#glyphs.get(row);
    const glyphs = kept && versionId !== null && kept.versionId === versionId ? kept.glyphs : new Map<number, Glyph>();
    const fresh = await readGlyphs(
      this.#client,
      row,
      [...codes].filter((code) => !glyphs.has(code)),
    );
    for (const [code, glyph] of fresh) glyphs.set(code, glyph);
    this.#glyphs.set(row, { versionId, glyphs });
    return glyphs;
  }

  async #readGraphics(tokens: readonly MultiToken[]): Promise<Graphic[]> {
    const numbers = new Set(tokens.flatMap((token) => (token.tag === 'g' ? token.graphic : [])));
    if (numbers.size === 0) return [];
    const inventory = await graphicInventory(this.#client);
    const graphics: Graphic[] = [];
    for (const entry of [...numbers].flatMap((number) => usable(inventory, number) ?? [])) {
      let graphic = this.#graphics.get(entry.row);
      if (graphic?.versionId !== entry.versionId) {
        graphic = { ...(await readGraphic(this.#client, entry)), versionId: entry.versionId ?? undefined };
        this.#graphics.set(entry.row, graphic);
      }
      graphics.push(graphic);
    }
    return graphics;
  }

  async #readFieldSources(): Promise<FieldSources> {
    const objects = [global.controllerLocalTime, global.globalTime, dms.tempMaxAmbient, dms.dmsCurrentSpeed] as const;
    const [local, utc, celsius, kph] = await this.#client.getOptional(objects);
    // An end of the range stands for a thermometer that has failed.
    return { localSeconds: local ?? utc, celsius: Math.abs(celsius ?? 0) < 127 ? celsius : undefined, kph };
  }
}

function usable<A extends Asset>(inventory: Inventory<A>, number: number): A | undefined {
  const asset = findAsset(inventory, number);
  return asset?.status === 'modifying' ? undefined : asset;
}

async function ifPresent<T>(reading: Promise<T>): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (isDeviceError(error, 'refused')) return undefined;
    throw error;
  }
}

/** The tallest built-in font that is no taller, with the sign's own spacing. */
function standIn(entry: FontEntry): Omit<Font, 'versionId'> {
  const { height, glyphs } = builtInFonts().reduce((best, font) =>
    font.height > best.height && font.height <= entry.height ? font : best,
  );
  return { ...entry, height, glyphs };
}

function charactersByFont(tokens: readonly MultiToken[], defaultFont: number): Map<number, Set<number>> {
  const wanted = new Map<number, Set<number>>();
  let font = defaultFont;
  for (const token of tokens) {
    if (token.tag === 'fo') font = token.font ?? defaultFont;
    const text = charactersOf(token);
    if (text === undefined) continue;
    const codes = wanted.get(font) ?? new Set();
    for (let i = 0; i < text.length; i++) codes.add(text.charCodeAt(i));
    wanted.set(font, codes);
  }
  return wanted;
}

/** Empty for a token that needs its font, but none of the characters. */
function charactersOf(token: MultiToken): string | undefined {
  if (token.tag === 'text' || token.tag === 'mv') return token.text;
  if (token.tag === 'hc') return String.fromCharCode(token.code);
  if (token.tag === 'f') return FIELD_CHARACTERS;
  return token.tag === 'fo' || token.tag === 'nl' ? '' : undefined;
}
