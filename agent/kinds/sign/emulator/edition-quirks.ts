import * as dms from '../../../../mibs/generated/ntcip1203.ts';
import * as nodes from '../../../../mibs/generated/ntcip8004.ts';
import type { MibObject, Oid } from '../../../../mibs/model.ts';
import { arcsOf, isUnder } from '../../../../mibs/oid.ts';
import type { FaultsIn } from '../../../emulator/fault-table.ts';
import type { QuirkHooks } from '../../entry.ts';

// What signs of earlier editions lack.

const SWITCHES = {
  /** A sign has only the objects, brightness modes and pixel faults of NTCIP 1203 v01. */
  firstEdition: 'switch',
  /** A sign has manualIndexed as its one manual mode of brightness, as v02 allows. */
  indexedBrightnessOnly: 'switch',
} as const;

export type EditionQuirks = FaultsIn<typeof SWITCHES>;

/** The last object of v01 under each node that later editions added to. */
const LAST_OF_V01: readonly MibObject[] = [
  dms.vmsVerticalPitch,
  dms.fontVersionID,
  dms.defaultCharacterSet,
  dms.vmsPixelServiceTime,
  dms.controllerErrorStatus,
  dms.tempMaxSignHousing,
];
const GRAPHICS = `${nodes.dms}.10`;
const MODE = dms.dmsIllumControl.syntax.labels;
/** Stuck on, colour, electrical and mechanical. */
const FAULTS_OF_V01 = 0b1111;

function isLater(oid: Oid): boolean {
  if (isUnder(oid, GRAPHICS) || isUnder(oid, dms.fontMaxCharacterSize.oid)) return true;
  return LAST_OF_V01.some((last) => {
    const arcs = arcsOf(last.oid);
    return isUnder(oid, arcs.slice(0, -1).join('.')) && arcsOf(oid)[arcs.length - 1] > arcs[arcs.length - 1];
  });
}

export const hooks: QuirkHooks<EditionQuirks> = {
  switches: SWITCHES,
  read(oid, { device, quirks }) {
    if (!quirks.firstEdition) return undefined;
    if (isLater(oid)) return null;
    const status = isUnder(oid, dms.pixelFailureStatus.oid) && device.registry.get(device, oid);
    return typeof status === 'number' ? status & FAULTS_OF_V01 : undefined;
  },
  write({ oid, value }, { quirks }) {
    if (quirks.firstEdition && isLater(oid)) return 'noSuchName';
    if (!isUnder(oid, dms.dmsIllumControl.oid)) return undefined;
    if (quirks.firstEdition && (value === MODE.manualDirect || value === MODE.manualIndexed)) return 'badValue';
    const direct = value === MODE.manual || value === MODE.manualDirect;
    return quirks.indexedBrightnessOnly && direct ? 'badValue' : undefined;
  },
};
