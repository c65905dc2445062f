import { AMBER, BLACK, COLOR_SCHEMES, nearestClassicColor, toRgb } from '../../../codec/multi/color.ts';
import { LINE_JUSTIFICATIONS, PAGE_JUSTIFICATIONS } from '../../../codec/multi/parse.ts';
import { type MultiDefaults, USUAL_MAX_PAGES } from '../../../codec/multi/profile.ts';
import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Scalar } from '../../../mibs/model.ts';
import { Refusal, type Registry } from '../../../mibs/registry/index.ts';
import type { SignFace } from './backend.ts';
import { keptScalar } from './kept.ts';
import { MAX_MULTI_OCTETS } from './library.ts';
import { defaultColor } from './profile.ts';
import type { Sign } from './sign.ts';

const FRONT_ACCESS = 8;
const LED = 2;
const PORTABLE = 128;

/** Bits 0 to 29 but 8, the makers' tags. The standard leaves the order open; IRIS reads the low octet first. */
const SUPPORTED_TAGS = Uint8Array.of(0xff, 0xfe, 0xff, 0x3f);

/** What the sign is (NTCIP 1203 5.2 and 5.3), and its MULTI defaults (5.5). */
export function serveConfiguration(registry: Registry<Sign>): void {
  serveFace(registry);
  serveDefaults(registry);
  serveDefaultColor(registry, 'foreground', dms.defaultForegroundRGB, dms.defaultForegroundColor);
  serveDefaultColor(registry, 'background', dms.defaultBackgroundRGB, dms.defaultBackgroundColor);
}

function serveFace(registry: Registry<Sign>): void {
  const { noLegend, legendExists } = dms.dmsLegend.syntax.labels;
  const extent = (face: SignFace, pixels: number): number =>
    Math.min(65535, Math.round(pixels * face.pitchMm + 2 * face.borderMm));
  registry
    .scalar(dms.dmsSignAccess, ({ face }) => face.access ?? FRONT_ACCESS)
    .scalar(dms.dmsSignType, ({ face }) => signType(face) + (face.portable ? PORTABLE : 0))
    .scalar(dms.dmsSignHeight, ({ face }) => extent(face, face.height))
    .scalar(dms.dmsSignWidth, ({ face }) => extent(face, face.width))
    .scalar(dms.dmsHorizontalBorder, ({ face }) => Math.round(face.borderMm))
    .scalar(dms.dmsVerticalBorder, ({ face }) => Math.round(face.borderMm))
    .scalar(dms.dmsLegend, ({ face }) => (face.legend ? legendExists : noLegend))
    .scalar(dms.dmsBeaconType, ({ face }) => dms.dmsBeaconType.syntax.labels[face.beacons])
    .scalar(dms.dmsSignTechnology, ({ face }) => face.technology ?? LED)
    .scalar(dms.vmsCharacterHeightPixels, ({ face }) => face.characterHeight)
    .scalar(dms.vmsCharacterWidthPixels, ({ face }) => face.characterWidth)
    .scalar(dms.vmsSignHeightPixels, ({ face }) => face.height)
    .scalar(dms.vmsSignWidthPixels, ({ face }) => face.width)
    .scalar(dms.vmsHorizontalPitch, ({ face }) => Math.round(face.pitchMm))
    .scalar(dms.vmsVerticalPitch, ({ face }) => Math.round(face.pitchMm))
    .scalar(dms.dmsColorScheme, ({ face }) => COLOR_SCHEMES.indexOf(face.colorScheme) + 1)
    .scalar(dms.monochromeColor, ({ face }) =>
      Uint8Array.of(...(face.colorScheme.startsWith('monochrome') ? (face.monochrome ?? AMBER) : BLACK), ...BLACK),
    );
}

function signType({ characterWidth, characterHeight }: SignFace): number {
  const { vmsChar, vmsLine, vmsFull } = dms.dmsSignType.syntax.labels;
  if (characterWidth) return vmsChar;
  return characterHeight ? vmsLine : vmsFull;
}

function serveDefaults(registry: Registry<Sign>): void {
  const active = (sign: Sign): MultiDefaults => sign.player.showing.defaults;
  registry
    .scalar(dms.dmsSupportedMultiTags, () => SUPPORTED_TAGS)
    .scalar(dms.dmsMaxNumberPages, () => USUAL_MAX_PAGES)
    .scalar(dms.dmsMaxMultiStringLength, () => MAX_MULTI_OCTETS)
    .stored([dms.defaultFlashOn, dms.defaultFlashOff, dms.defaultFont, dms.defaultPageOnTime, dms.defaultPageOffTime])
    .stored<number>([dms.defaultJustificationLine, dms.defaultJustificationPage, dms.defaultCharacterSet], {
      check(_, value) {
        if (value === dms.defaultCharacterSet.syntax.labels.other) throw Refusal.badValue('other is not supported');
      },
    })
    .scalar(dms.defaultFlashOnActivate, (sign) => active(sign).flashOn)
    .scalar(dms.defaultFlashOffActivate, (sign) => active(sign).flashOff)
    .scalar(dms.defaultFontActivate, (sign) => active(sign).font)
    .scalar(
      dms.defaultJustificationLineActivate,
      (sign) => LINE_JUSTIFICATIONS.indexOf(active(sign).lineJustification) + 2,
    )
    .scalar(
      dms.defaultJustificationPageActivate,
      (sign) => PAGE_JUSTIFICATIONS.indexOf(active(sign).pageJustification) + 2,
    )
    .scalar(dms.defaultPageOnTimeActivate, (sign) => active(sign).pageOn)
    .scalar(dms.defaultPageOffTimeActivate, (sign) => active(sign).pageOff)
    .scalar(dms.defaultBackgroundRGBActivate, (sign) => Uint8Array.from(active(sign).background))
    .scalar(dms.defaultForegroundRGBActivate, (sign) => Uint8Array.from(active(sign).foreground));
}

/** The v01 object is another view of the same colour. */
function serveDefaultColor(
  registry: Registry<Sign>,
  role: 'foreground' | 'background',
  object: Scalar<Uint8Array>,
  classic: Scalar<number>,
): void {
  keptScalar(registry, object, {
    get: ({ face }, stored) => Uint8Array.from(defaultColor(face, stored, role)),
    check({ face }, color) {
      if (defaultColor(face, color, role).join() === color.join()) return;
      throw Refusal.badValue(`a ${face.colorScheme} sign has no colour ${color.join()}`);
    },
  });
  registry.scalar(classic, {
    get: ({ face, values }) => nearestClassicColor(toRgb(defaultColor(face, values.get(object), role), face) ?? BLACK),
    // 5.5.1
    check({ face }, code, _, { values }) {
      if (face.colorScheme !== 'colorClassic' || !toRgb([code], face)) {
        throw Refusal.genErr(`a ${face.colorScheme} sign has no classic colour ${code}`);
      }
      values.put(object, Uint8Array.of(code));
    },
  });
}
