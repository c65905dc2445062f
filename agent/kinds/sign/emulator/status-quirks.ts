import { encodeMessageId } from '../../../../codec/multi/codes.ts';
import { toOctets } from '../../../../codec/text/octets.ts';
import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import type { MibObject, Oid } from '../../../../mibs/model.ts';
import { arcsOf, isUnder } from '../../../../mibs/oid.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks, QuirkScene } from '../../entry.ts';

// Habits of signs in what they say of themselves.

const SWITCHES = {
  /** The current message has the status `error`. */
  invalidCurrentMessage: 'switch',
  /** A sign gives its current buffer as the source of a message, as Skyline's do after a power cut. */
  currentBufferAsSource: 'switch',
  /** A sign says that it is under local control and takes orders, as one does that is wired by its local port. */
  obeysInLocalMode: 'switch',
  /** A sign counts its power supplies, and has no rows for them. */
  hidesPowerRows: 'switch',
  /** A pixel that the test found is listed again as found by display. */
  listsPixelsTwice: 'switch',
  /** A pixel test never ends. */
  endlessPixelTest: 'switch',
  /** A fault in a graphic is given as `other`, with a description. */
  graphicFaultsAsOther: 'switch',
} as const;

type StatusQuirks = FaultsIn<typeof SWITCHES>;
type Scene = QuirkScene<StatusQuirks>;

const MEMORY = dms.dmsMessageMemoryType.syntax.labels;
const SYNTAX = dms.dmsMultiSyntaxError.syntax.labels;
const { pixelTest, messageDisplay } = dms.pixelFailureDetectionType.syntax.labels;
const POWER_ENTRY = dms.dmsPowerStatus.oid.replace(/\.\d+$/, '');
const PIXEL_COLUMNS = [dms.pixelFailureXLocation, dms.pixelFailureYLocation, dms.pixelFailureStatus];

function valueOf({ device }: Scene, object: MibObject, index = '0'): unknown {
  return device.registry.get(device, `${object.oid}.${index}`);
}

export const hooks: QuirkHooks<StatusQuirks> = {
  switches: SWITCHES,
  read(oid, scene) {
    const { quirks } = scene;
    const is = (object: MibObject, index = '0'): boolean => oid === `${object.oid}.${index}`;
    if (quirks.invalidCurrentMessage && is(dms.dmsMessageStatus, '5.1'))
      return dms.dmsMessageStatus.syntax.labels.error;
    if (quirks.currentBufferAsSource && is(dms.dmsMsgTableSource)) {
      const crc = Number(valueOf(scene, dms.dmsMessageCRC, '5.1'));
      return encodeMessageId({ memoryType: MEMORY.currentBuffer, number: 1, crc });
    }
    if (quirks.obeysInLocalMode && is(dms.dmsControlMode)) return dms.dmsControlMode.syntax.labels.local;
    if (quirks.hidesPowerRows && isUnder(oid, POWER_ENTRY)) return null;
    if (quirks.endlessPixelTest && is(dms.pixelTestActivation)) return dms.pixelTestActivation.syntax.labels.test;
    if (quirks.graphicFaultsAsOther) {
      const fault = valueOf(scene, dms.dmsMultiSyntaxError);
      const inGraphic = fault === SYNTAX.graphicID || fault === SYNTAX.graphicNotDefined;
      if (inGraphic && is(dms.dmsMultiSyntaxError)) return SYNTAX.other;
      if (inGraphic && is(dms.dmsMultiOtherErrorDescription)) return toOctets('Graphic cannot be drawn');
    }
    return quirks.listsPixelsTwice ? listedTwice(oid, scene) : undefined;
  },
};

/** The test's rows come again after those that the display found. */
function listedTwice(oid: Oid, scene: Scene): number | undefined {
  const byTest = Number(valueOf(scene, dms.dmsPixelFailureTestRows));
  const byDisplay = Number(valueOf(scene, dms.dmsPixelFailureMessageRows));
  if (oid === `${dms.dmsPixelFailureMessageRows.oid}.0`) return byDisplay + byTest;
  if (oid === `${dms.pixelFailureTableNumRows.oid}.0`) return byDisplay + 2 * byTest;
  const column = PIXEL_COLUMNS.find((each) => isUnder(oid, `${each.oid}.${messageDisplay}`));
  const [row] = arcsOf(oid).slice(-1);
  if (!column || row <= byDisplay) return undefined;
  return valueOf(scene, column, `${pixelTest}.${row - byDisplay}`) as number | undefined;
}
