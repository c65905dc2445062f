import { formatCrc } from './codes.ts';
import { type Color, type Rgb, toRgb } from './color.ts';
import { MultiError } from './errors.ts';
import { type FieldSources, fieldText } from './fields.ts';
import { type Font, fontVersionId, type Glyph } from './font.ts';
import { graphicVersionId } from './graphic.ts';
import type { Flash, Ink, Mark, Page } from './marks.ts';
import {
  type LineJustification,
  type MultiToken,
  type PageJustification,
  readTokens,
  type Rectangle,
} from './parse.ts';
import type { SignProfile } from './profile.ts';
import { type Setting, Typesetter } from './typeset.ts';

type Token<T extends MultiToken['tag']> = Extract<MultiToken, { tag: T }>;

export interface Composition {
  readonly pages: Page[];
  /** The numbers of the fonts and graphics that it draws with. */
  readonly fonts: Set<number>;
  readonly graphics: Set<number>;
  readonly fields: { readonly field: number; readonly text: string }[];
}

const MS_PER_TENTH = 100;

/** Rectangles and graphics can be piled up without end, so the pixels that one message paints are limited. */
const MAX_PAINTED_PIXELS = 1 << 23;

export function compose(multi: string, sign: SignProfile, sources: FieldSources): Composition {
  const composer = new Composer(sign, sources);
  for (const token of readTokens(multi)) composer.take(token);
  composer.endPage();
  return composer.result;
}

/** Follows the tags of one message. All but the text rectangle stay in force from page to page. */
class Composer {
  readonly result: Composition = { pages: [], fonts: new Set(), graphics: new Set(), fields: [] };
  readonly #sign: SignProfile;
  readonly #sources: FieldSources;
  readonly #face: Rectangle;
  #text: Typesetter;
  #marks: Mark[] = [];
  #position = 0;
  #painted = 0;
  #ink: Ink;
  #background: Rgb;
  /** The default font is looked up only when there is text, so that a sign without it can still go blank. */
  #font: Font | undefined;
  #spacing: number | undefined;
  #lineJustification: LineJustification | undefined;
  #pageJustification: PageJustification | undefined;
  #pageTimes: { readonly on?: number; readonly off?: number } = {};

  constructor(sign: SignProfile, sources: FieldSources) {
    this.#sign = sign;
    this.#sources = sources;
    this.#face = { x: 0, y: 0, width: sign.width, height: sign.height };
    this.#text = new Typesetter(sign, this.#face);
    this.#ink = { color: this.#rgb(sign.defaults.foreground), flash: undefined };
    this.#background = this.#rgb(sign.defaults.background);
  }

  take(token: MultiToken): void {
    this.#position = token.position;
    switch (token.tag) {
      case 'text':
        for (let i = 0; i < token.text.length; i++, this.#position++) this.#addCharacter(token.text.charCodeAt(i));
        return;
      case 'hc':
        return this.#addCharacter(token.code);
      case 'f':
        return this.#addField(token);
      case 'mv':
        return this.#addMovingText(token);
      case 'g':
        return this.#addGraphic(token);
      case 'cr':
        return this.#addFill(token);
      case 'nl':
        return this.#newLine(token);
      case 'np':
        return this.#newPage();
      case 'tr':
        return this.#newTextRectangle(token);
      default:
        return this.#restyle(token);
    }
  }

  endPage(): void {
    this.#flushText(this.#face);
    const { on = this.#sign.defaults.pageOn, off = this.#sign.defaults.pageOff } = this.#pageTimes;
    const times = { onMs: on * MS_PER_TENTH, offMs: off * MS_PER_TENTH };
    this.result.pages.push({ ...times, background: this.#background, marks: this.#marks });
    this.#marks = [];
  }

  #restyle(token: MultiToken): void {
    const { defaults, characterWidth } = this.#sign;
    switch (token.tag) {
      case 'cf':
        this.#ink = { ...this.#ink, color: this.#rgb(token.color ?? defaults.foreground) };
        break;
      case 'cb':
      case 'pb':
        this.#background = this.#rgb(token.color ?? defaults.background);
        break;
      case 'fl':
      case '/fl':
        this.#ink = { ...this.#ink, flash: token.tag === 'fl' ? this.#flashOf(token) : undefined };
        break;
      case 'fo':
        this.#font = this.#findFont(token.font ?? defaults.font, token.versionId);
        break;
      case 'jl':
        this.#lineJustification = token.justification;
        break;
      case 'jp':
        this.#pageJustification = token.justification;
        break;
      case 'pt':
        this.#pageTimes = token;
        break;
      case 'sc':
        if (characterWidth && token.spacing) throw this.#badValue('a character matrix has fixed spacing');
        this.#spacing = token.spacing;
        break;
      case '/sc':
        this.#spacing = undefined;
        break;
      default:
        throw new MultiError('unsupportedTag', this.#position, "a maker's own tag cannot be drawn here");
    }
  }

  #addCharacter(code: number): void {
    const setting = this.#setting();
    const glyph = this.#findGlyph(setting.font, code);
    this.#spend({ width: glyph.width, height: setting.font.height });
    this.#text.add({ shape: { kind: 'glyph', glyph }, width: glyph.width, ink: this.#ink, setting });
  }

  #addField(token: Token<'f'>): void {
    const text = fieldText(token, this.#sources);
    this.result.fields.push({ field: token.field, text });
    for (const character of text) this.#addCharacter(character.charCodeAt(0));
  }

  #addMovingText({ motion, text }: Token<'mv'>): void {
    const setting = this.#setting();
    const gap = setting.spacing ?? setting.font.characterSpacing;
    let end = 0;
    const glyphs = Array.from(text, (character) => {
      const placed = { offset: end, glyph: this.#findGlyph(setting.font, character.charCodeAt(0)) };
      end += placed.glyph.width + gap;
      return placed;
    });
    const shape = { kind: 'moving', motion, glyphs, length: end - gap, gap } as const;
    this.#spend({ width: motion.width, height: setting.font.height });
    this.#text.add({ shape, width: motion.width, ink: this.#ink, setting });
  }

  #addGraphic({ graphic: number, x, y, versionId, position }: Token<'g'>): void {
    const graphic = this.#sign.graphics.find((candidate) => candidate.number === number);
    if (!graphic) throw new MultiError('graphicNotDefined', position, `the sign has no graphic ${number}`);
    if (versionId !== undefined)
      this.#checkVersion('graphicID', versionId, graphic.versionId ?? graphicVersionId(graphic));
    const box = { x: x - 1, y: y - 1, width: graphic.width, height: graphic.height };
    if (!this.#isOnFace(box)) throw new MultiError('textTooBig', position, `graphic ${number} runs off the face`);
    this.result.graphics.add(number);
    this.#spend(box);
    this.#marks.push({ shape: { kind: 'graphic', graphic }, box, ink: this.#ink });
  }

  #addFill({ rectangle, color }: Token<'cr'>): void {
    const ink = { ...this.#ink, color: this.#rgb(color) };
    const box = this.#boxOf(rectangle);
    this.#spend(box);
    this.#marks.push({ shape: { kind: 'fill' }, box, ink });
  }

  #newLine({ spacing }: Token<'nl'>): void {
    if (this.#sign.characterHeight && spacing) throw this.#badValue('only a full matrix can change its line spacing');
    this.#text.endLine(this.#setting(), spacing);
  }

  #newPage(): void {
    this.endPage();
    const { maxPages } = this.#sign;
    if (this.result.pages.length >= maxPages) {
      throw new MultiError('tooManyPages', this.#position, `the sign takes at most ${maxPages} pages`);
    }
  }

  #newTextRectangle({ rectangle }: Token<'tr'>): void {
    const box = this.#boxOf(rectangle);
    const across = this.#sign.characterWidth || 1;
    const down = this.#sign.characterHeight || 1;
    if (box.x % across || box.width % across || box.y % down || box.height % down) {
      throw this.#badValue("the rectangle cuts through the sign's modules");
    }
    this.#flushText(box);
  }

  /** Text is drawn over the graphics and colour rectangles that share its text rectangle. */
  #flushText(next: Rectangle): void {
    for (const mark of this.#text.finish()) this.#marks.push(mark);
    this.#text = new Typesetter(this.#sign, next);
  }

  #setting(): Setting {
    const { defaults } = this.#sign;
    return {
      position: this.#position,
      font: (this.#font ??= this.#findFont(defaults.font, undefined)),
      spacing: this.#spacing,
      lineJustification: this.#lineJustification ?? defaults.lineJustification,
      pageJustification: this.#pageJustification ?? defaults.pageJustification,
    };
  }

  /** 5.5.3: with either time at zero the text stays lit. */
  #flashOf(token: Token<'fl'>): Flash | undefined {
    const { on = this.#sign.defaults.flashOn, off = this.#sign.defaults.flashOff, offFirst } = token;
    return on && off ? { onMs: on * MS_PER_TENTH, offMs: off * MS_PER_TENTH, offFirst } : undefined;
  }

  #findFont(number: number, versionId: number | undefined): Font {
    const font = this.#sign.fonts.find((candidate) => candidate.number === number);
    if (!font) throw new MultiError('fontNotDefined', this.#position, `the sign has no font ${number}`);
    if (versionId !== undefined) this.#checkVersion('fontVersionID', versionId, font.versionId ?? fontVersionId(font));
    this.result.fonts.add(number);
    return font;
  }

  #findGlyph(font: Font, code: number): Glyph {
    const glyph = font.glyphs.get(code);
    if (glyph?.width) return glyph;
    const character = JSON.stringify(String.fromCharCode(code));
    const hint = character === '"\\n"' || character === '"\\r"' ? '; a new line is [nl]' : '';
    throw new MultiError('characterNotDefined', this.#position, `font ${font.number} has no ${character}${hint}`);
  }

  #spend({ width, height }: Pick<Rectangle, 'width' | 'height'>): void {
    this.#painted += Math.min(width, this.#face.width) * Math.min(height, this.#face.height);
    if (this.#painted <= MAX_PAINTED_PIXELS) return;
    throw new MultiError('other', this.#position, `a message can paint at most ${MAX_PAINTED_PIXELS} pixels`);
  }

  #checkVersion(fault: 'fontVersionID' | 'graphicID', wanted: number, actual: number): void {
    if (wanted === actual) return;
    const reason = `the tag asks for version ${formatCrc(wanted)}, and the sign has ${formatCrc(actual)}`;
    throw new MultiError(fault, this.#position, reason);
  }

  #boxOf({ x, y, width, height }: Rectangle): Rectangle {
    const face = this.#face;
    const box = { x: x - 1, y: y - 1, width: width || face.width - x + 1, height: height || face.height - y + 1 };
    if (this.#isOnFace(box)) return box;
    throw this.#badValue(`the rectangle runs off the face of ${face.width} by ${face.height} pixels`);
  }

  #isOnFace({ x, y, width, height }: Rectangle): boolean {
    return width > 0 && height > 0 && x + width <= this.#face.width && y + height <= this.#face.height;
  }

  #rgb(color: Color): Rgb {
    const rgb = toRgb(color, this.#sign);
    if (!rgb) throw this.#badValue(`a ${this.#sign.colorScheme} sign has no colour ${color.join(',')}`);
    return rgb;
  }

  #badValue(reason: string): MultiError {
    return new MultiError('unsupportedTagValue', this.#position, reason);
  }
}
