/** The labels of dmsColorScheme and dmsGraphicType, in the order of their numbers from 1. */
export const COLOR_SCHEMES = ['monochrome1bit', 'monochrome8bit', 'colorClassic', 'color24bit'] as const;

export type ColorScheme = (typeof COLOR_SCHEMES)[number];

export type Rgb = readonly [red: number, green: number, blue: number];

/** A colour as a tag or an object gives it: red, green and blue, or one code whose meaning the scheme decides. */
export type Color = readonly number[];

/** The colours that a sign can make. */
export interface Palette {
  readonly colorScheme: ColorScheme;
  /** A lit pixel of a monochrome sign. Amber by default. */
  readonly monochrome?: Rgb;
}

export const BLACK: Rgb = [0, 0, 0];
export const AMBER: Rgb = [255, 180, 0];

/** By code: black, red, yellow, green, cyan, blue, magenta, white, orange, amber. */
export const CLASSIC_COLORS: readonly Rgb[] = [
  BLACK,
  [255, 0, 0],
  [255, 255, 0],
  [0, 255, 0],
  [0, 255, 255],
  [0, 0, 255],
  [255, 0, 255],
  [255, 255, 255],
  [255, 165, 0],
  AMBER,
];

/** Undefined when the scheme has no such colour. A 24-bit sign reads a lone code as a classic colour. */
export function toRgb(color: Color, { colorScheme, monochrome = AMBER }: Palette): Rgb | undefined {
  if (color.length === 3) return colorScheme === 'color24bit' ? [color[0], color[1], color[2]] : undefined;
  if (color.length !== 1) return undefined;
  const [code] = color;
  if (colorScheme === 'monochrome1bit') return [BLACK, monochrome][code];
  if (colorScheme !== 'monochrome8bit') return CLASSIC_COLORS[code];
  const dim = (full: number): number => Math.round((full * code) / 255);
  return [dim(monochrome[0]), dim(monochrome[1]), dim(monochrome[2])];
}

export function nearestClassicColor(rgb: Rgb): number {
  const distances = CLASSIC_COLORS.map((classic) => Math.hypot(...classic.map((part, i) => part - rgb[i])));
  return distances.indexOf(Math.min(...distances));
}

/** Amber on black, as each scheme writes them. */
export const USUAL_COLORS: Readonly<Record<ColorScheme, { readonly foreground: Color; readonly background: Color }>> = {
  monochrome1bit: { foreground: [1], background: [0] },
  monochrome8bit: { foreground: [255], background: [0] },
  colorClassic: { foreground: [9], background: [0] },
  color24bit: { foreground: AMBER, background: BLACK },
};
