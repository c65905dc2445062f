import type { ErrorName } from '../../../../codec/ntcip/snmp/message.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject, Oid } from '../../../../mibs/model.ts';
import { arcsOf, isUnder } from '../../../../mibs/oid.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks, QuirkScene } from '../../entry.ts';
import type { EditionQuirks } from './edition-quirks.ts';

// Habits of signs in their message, font and graphic tables.

const SWITCHES = {
  /** A sign's fonts have no state machine, as in v01. */
  fontsWithoutStatus: 'switch',
  /** Setting the height of an empty font to 0 draws genErr. */
  genErrOnEmptyFont: 'switch',
  /** A font's version ID is 0 from when a character is written until its height is. */
  lateFontId: 'switch',
  /** The first so many font rows cannot be written, whatever they hold. */
  fixedFontRows: 'count',
  /** The last font row accepts characters, and does not keep them. */
  faultyLastFontRow: 'switch',
  /** A sign says that it is a character matrix, and answers genErr to a set of a font's spacings. */
  refusesFontSpacing: 'switch',
  /** A set of a character's width draws noSuchName. The sign gives it the width that its bitmap fills. */
  fixedCharacterWidth: 'switch',
  /** A set of a character above this number draws noSuchName. */
  lastCharacter: 'count',
  /** A font number above numFonts draws genErr. */
  fontNumbersUpToRows: 'switch',
  /** Rows of messages, fonts and graphics that are not used cannot be read. */
  hidesUnusedRows: 'switch',
  /** A row's status reads as the request for this long. */
  slowStatusMs: 'amount',
  /** A message that is not valid draws genErr on validateReq, and its row goes on reading as modifying. */
  genErrOnInvalidMessage: 'switch',
  /** The message table has no beacon and pixel service columns. */
  lacksMessageFlags: 'switch',
} as const;

type TableQuirks = FaultsIn<typeof SWITCHES> & EditionQuirks;
type Scene = QuirkScene<TableQuirks>;

const FONT = dms.fontStatus.syntax.labels;
const MESSAGE = dms.dmsMessageStatus.syntax.labels;
const STATUSES = [dms.dmsMessageStatus, dms.fontStatus, dms.dmsGraphicStatus];

const entryOf = ({ oid }: MibObject): Oid => oid.replace(/\.\d+$/, '');
const isIn = (oid: Oid, ...objects: MibObject[]): boolean => objects.some((object) => isUnder(oid, object.oid));

/** The index of an instance in the table of `column`. */
function rowOf(oid: Oid, column: MibObject): string | undefined {
  const entry = entryOf(column);
  return isUnder(oid, entry)
    ? arcsOf(oid)
        .slice(arcsOf(entry).length + 1)
        .join('.')
    : undefined;
}

function valueOf({ device }: Scene, object: MibObject, index: string): unknown {
  return device.registry.get(device, `${object.oid}.${index}`);
}

export const hooks: QuirkHooks<TableQuirks> = {
  switches: SWITCHES,
  read(oid, scene) {
    const { device, quirks, memory } = scene;
    if (quirks.fontsWithoutStatus && isIn(oid, dms.fontStatus, dms.fontMaxCharacterSize)) return null;
    if (quirks.lacksMessageFlags && isIn(oid, dms.dmsMessageBeacon, dms.dmsMessagePixelService)) return null;
    if (quirks.refusesFontSpacing && isIn(oid, dms.dmsSignType)) return dms.dmsSignType.syntax.labels.vmsChar;
    if (device.clock.now() < (memory.get(`until ${oid}`) ?? -Infinity)) return memory.get(oid);
    if (quirks.hidesUnusedRows && STATUSES.some((status) => isUnused(oid, status, scene))) return null;
    if (quirks.lateFontId && memory.has(`stale ${oid}`)) return 0;
    const hidesError = quirks.genErrOnInvalidMessage && isIn(oid, dms.dmsMessageStatus);
    return hidesError && device.registry.get(device, oid) === MESSAGE.error ? MESSAGE.modifying : undefined;
  },
  write(varbind, scene) {
    const { oid, value } = varbind;
    const { device, quirks, memory } = scene;
    if (quirks.fontsWithoutStatus && isIn(oid, dms.fontStatus)) return 'noSuchName';
    if (quirks.lacksMessageFlags && isIn(oid, dms.dmsMessageBeacon, dms.dmsMessagePixelService)) return 'noSuchName';
    if (quirks.slowStatusMs && isIn(oid, ...STATUSES)) {
      memory.set(oid, Number(value)).set(`until ${oid}`, device.clock.now() + quirks.slowStatusMs);
    }
    if (quirks.genErrOnInvalidMessage && isIn(oid, dms.dmsMessageStatus) && value === MESSAGE.validateReq) {
      scene.set(oid, value);
      return device.registry.get(device, oid) === MESSAGE.valid ? 'noError' : 'genErr';
    }
    const glyph = rowOf(oid, dms.characterWidth);
    if (glyph) return writeCharacter(oid, value, glyph, scene);
    const row = rowOf(oid, dms.fontStatus);
    return row ? writeFont(oid, value, row, scene) : undefined;
  },
};

function isUnused(oid: Oid, status: MibObject, scene: Scene): boolean {
  const row = rowOf(oid, status);
  return row !== undefined && valueOf(scene, status, row) === status.syntax.labels?.notUsed;
}

function writeCharacter(oid: Oid, value: unknown, index: string, scene: Scene): ErrorName | undefined {
  const { quirks, memory } = scene;
  const [row, code] = index.split('.');
  memory.set(`stale ${dms.fontVersionID.oid}.${row}`, 1);
  if (quirks.lastCharacter && Number(code) > quirks.lastCharacter) return 'noSuchName';
  if (quirks.faultyLastFontRow && Number(row) === valueOf(scene, dms.numFonts, '0')) return 'noError';
  if (!quirks.fixedCharacterWidth) return undefined;
  if (!(value instanceof Uint8Array)) return isIn(oid, dms.characterWidth) ? 'noSuchName' : undefined;
  const height = Number(valueOf(scene, dms.fontHeight, row));
  if (height > 0) scene.set(`${dms.characterWidth.oid}.${index}`, Math.floor((8 * value.length) / height));
  return undefined;
}

function writeFont(oid: Oid, value: unknown, row: string, scene: Scene): ErrorName | undefined {
  const { quirks, memory } = scene;
  if (Number(row) <= (quirks.fixedFontRows ?? 0)) return 'genErr';
  const rows = Number(valueOf(scene, dms.numFonts, '0'));
  if (quirks.fontNumbersUpToRows && isIn(oid, dms.fontNumber) && Number(value) > rows) return 'genErr';
  if (quirks.refusesFontSpacing && isIn(oid, dms.fontCharSpacing, dms.fontLineSpacing)) return 'genErr';
  if (isIn(oid, dms.fontHeight)) {
    if (quirks.genErrOnEmptyFont && value === 0 && valueOf(scene, dms.fontHeight, row) === 0) return 'genErr';
    memory.delete(`stale ${dms.fontVersionID.oid}.${row}`);
  }
  // An unmanaged font behaves as those of v01 did (NTCIP 1203 4.3.1).
  if ((quirks.fontsWithoutStatus || quirks.firstEdition) && valueOf(scene, dms.fontStatus, row) === FONT.notUsed) {
    scene.set(`${dms.fontStatus.oid}.${row}`, FONT.unmanagedReq);
  }
  return undefined;
}
