import { Reader } from '../../codec/asn1/reader.ts';
import { Writer } from '../../codec/asn1/writer.ts';
import { readVariable, writeVariable } from '../../codec/oer/numbers.ts';
import * as tmp from '../generated/ntcip1103.ts';
import * as global from '../generated/ntcip1201.ts';
import * as asc from '../generated/ntcip1202.ts';
import type { Index, MibObject, MibValue, Scalar } from '../model.ts';
import { valueCoderOf } from './oer.ts';

// The values of ascBlockData (NTCIP 1202 v02 section 3): a header, then a SEQUENCE OF rows. The header has the data
// type, the data ID, and the first row and the count of each index, from the last index to the first.

export interface AscBlock {
  readonly type: number;
  readonly id: number;
  readonly name: string;
  /** What gives the number of rows, for each index of the table. A block of scalars has none. */
  readonly extents: readonly (Scalar<number> | number)[];
  readonly fields: readonly MibObject[];
}

/** Some rows of a block's table, with a span for each index. */
export interface Selection {
  readonly block: AscBlock;
  readonly spans: readonly Span[];
}

export type Span = readonly [first: number, count: number];

/** A value for each field. */
export type BlockRow = readonly MibValue[];

export const STANDARD_TYPE = 0;

/** A maker's data type is its NEMA node number (3.1). The kit has none, so it takes the last. */
export const KIT_TYPE = 255;

/** An index has one octet in a header. */
export const LAST_ROW = 255;

const DYNAMIC_OBJECTS = 13;

type Layout = readonly [name: string, extents: AscBlock['extents'], ...fields: MibObject[]];

/** In the order of their data IDs, which is that of clauses 3.2 to 3.20. */
// prettier-ignore
const STANDARD: readonly Layout[] = [
  ['phase', [asc.maxPhases],
    asc.phaseWalk, asc.phasePedestrianClear, asc.phaseMinimumGreen, asc.phasePassage, asc.phaseMaximum1,
    asc.phaseMaximum2, asc.phaseYellowChange, asc.phaseRedClear, asc.phaseRedRevert, asc.phaseAddedInitial,
    asc.phaseMaximumInitial, asc.phaseTimeBeforeReduction, asc.phaseCarsBeforeReduction, asc.phaseTimeToReduce,
    asc.phaseReduceBy, asc.phaseMinimumGap, asc.phaseDynamicMaxLimit, asc.phaseDynamicMaxStep, asc.phaseStartup,
    asc.phaseOptions, asc.phaseRing, asc.phaseConcurrency],
  ['vehDetector', [asc.maxVehicleDetectors],
    asc.vehicleDetectorOptions, asc.vehicleDetectorCallPhase, asc.vehicleDetectorSwitchPhase, asc.vehicleDetectorDelay,
    asc.vehicleDetectorExtend, asc.vehicleDetectorQueueLimit, asc.vehicleDetectorNoActivity,
    asc.vehicleDetectorMaxPresence, asc.vehicleDetectorErraticCounts, asc.vehicleDetectorFailTime],
  ['pedDetector', [asc.maxPedestrianDetectors],
    asc.pedestrianDetectorCallPhase, asc.pedestrianDetectorNoActivity, asc.pedestrianDetectorMaxPresence,
    asc.pedestrianDetectorErraticCounts],
  ['pattern', [asc.maxPatterns], asc.patternCycleTime, asc.patternOffsetTime, asc.patternSequenceNumber],
  ['split', [asc.maxSplits, asc.maxPhases], asc.splitTime, asc.splitMode, asc.splitCoordPhase],
  ['timebase', [asc.maxTimebaseAscActions],
    asc.timebaseAscPattern, asc.timebaseAscAuxiliaryFunction, asc.timebaseAscSpecialFunction],
  ['preempt', [asc.maxPreempts],
    asc.preemptControl, asc.preemptLink, asc.preemptDelay, asc.preemptMinimumDuration, asc.preemptMinimumGreen,
    asc.preemptMinimumWalk, asc.preemptEnterPedClear, asc.preemptTrackGreen, asc.preemptDwellGreen,
    asc.preemptMaximumPresence, asc.preemptTrackPhase, asc.preemptDwellPhase, asc.preemptDwellPed, asc.preemptExitPhase,
    asc.preemptTrackOverlap, asc.preemptDwellOverlap, asc.preemptCyclingPhase, asc.preemptCyclingPed,
    asc.preemptCyclingOverlap, asc.preemptEnterYellowChange, asc.preemptEnterRedClear, asc.preemptTrackYellowChange,
    asc.preemptTrackRedClear],
  ['sequence', [asc.maxSequences, asc.maxRings], asc.sequenceData],
  ['channel', [asc.maxChannels], asc.channelControlSource, asc.channelControlType, asc.channelFlash, asc.channelDim],
  ['overlap', [asc.maxOverlaps],
    asc.overlapIncludedPhases, asc.overlapModifierPhases, asc.overlapTrailGreen, asc.overlapTrailYellow,
    asc.overlapTrailRed],
  ['port1', [asc.maxPort1Addresses], asc.port1DevicePresent, asc.port1Frame40Enable],
  ['schedule', [global.maxTimeBaseScheduleEntries],
    global.timeBaseScheduleMonth, global.timeBaseScheduleDay, global.timeBaseScheduleDate,
    global.timeBaseScheduleDayPlan],
  ['dayPlan', [global.maxDayPlans, global.maxDayPlanEvents],
    global.dayPlanHour, global.dayPlanMinute, global.dayPlanActionNumberOID],
  ['eventConfig', [tmp.maxEventLogConfigs],
    tmp.eventConfigClass, tmp.eventConfigMode, tmp.eventConfigCompareValue, tmp.eventConfigCompareValue2,
    tmp.eventConfigCompareOID, tmp.eventConfigLogOID, tmp.eventConfigAction],
  ['eventClass', [tmp.maxEventClasses], tmp.eventClassLimit, tmp.eventClassClearTime, tmp.eventClassDescription],
  ['dynObjConfig', [DYNAMIC_OBJECTS, tmp.dynObjDefTableMaxEntries], tmp.dynObjVariable],
  ['dynObjOwner', [DYNAMIC_OBJECTS], tmp.dynObjConfigOwner],
  ['dynObjStatus', [DYNAMIC_OBJECTS], tmp.dynObjConfigStatus],
  ['misc', [],
    tmp.dynamicObjectPersistence, asc.volumeOccupancyPeriod, asc.unitStartUpFlash, asc.unitAutoPedestrianClear,
    asc.unitBackupTime, asc.unitRedRevert, asc.coordOperationalMode, asc.coordCorrectionMode, asc.coordMaximumMode,
    asc.coordForceMode, asc.timebaseAscPatternSync, global.globalDaylightSaving, global.controllerStandardTimeZone],
];

/** The tables of NTCIP 1103 v03, which came after the standard blocks. They are for upload only. */
// prettier-ignore
const KIT: readonly Layout[] = [
  ['trap', [tmp.maxEventLogConfigs, tmp.trapMgmtMaxEntries], tmp.trapDestEnable, tmp.trapMode, tmp.trapAggregationTime],
  ['watch', [tmp.maxWatchObjects], tmp.watchStatus, tmp.watchBlock, tmp.watchOID],
  ['report', [tmp.maxReportObjects], tmp.reportStatus, tmp.reportBlock, tmp.reportOID],
  ['watchBlock', [tmp.maxWatchBlocks], tmp.watchBlockStatus, tmp.watchBlockDescription],
  ['reportBlock', [tmp.maxReportBlocks], tmp.reportBlockStatus, tmp.reportBlockDescription],
  ['trapMgmt', [tmp.trapMgmtMaxEntries],
    tmp.trapMgmtManagerPointer, tmp.trapMgmtCommunityNamePointer, tmp.trapMgmtApplicationProtocol,
    tmp.trapMgmtTransportProtocol, tmp.trapMgmtPortNum, tmp.trapMgmtMaxRetries, tmp.trapMgmtRepeatInterval,
    tmp.trapMgmtDelta, tmp.trapMgmtQueueDepth, tmp.trapMgmtAntiStreamRate, tmp.trapMgmtRowStatus],
];

function blocksOf(type: number, layouts: readonly Layout[]): AscBlock[] {
  return layouts.map(([name, extents, ...fields], id) => ({ type, id, name, extents, fields }));
}

export const ASC_BLOCKS: readonly AscBlock[] = [...blocksOf(STANDARD_TYPE, STANDARD), ...blocksOf(KIT_TYPE, KIT)];

export function blockOf(header: Uint8Array): AscBlock | undefined {
  return ASC_BLOCKS.find(({ type, id }) => type === header[0] && id === header[1]);
}

export function headerLength({ extents }: AscBlock): number {
  return 2 + 2 * extents.length;
}

export function encodeHeader({ block, spans }: Selection): Uint8Array {
  return Uint8Array.of(block.type, block.id, ...spans.toReversed().flat());
}

/** The header must be whole. */
export function decodeHeader(block: AscBlock, header: Uint8Array): Selection {
  return { block, spans: block.extents.map((_, i): Span => [header[2 + 2 * i], header[3 + 2 * i]]).reverse() };
}

/** The index of each row, in the order of the block. */
export function indexesOf({ spans }: Selection): Index[] {
  if (spans.length === 0) return [[0]];
  return spans.reduce<Index[]>(
    (outer, [first, count]) => outer.flatMap((index) => Array.from({ length: count }, (_, n) => [...index, first + n])),
    [[]],
  );
}

export function encodeBlock(selection: Selection, rows: readonly BlockRow[]): Uint8Array {
  const writer = new Writer();
  writer.octets(encodeHeader(selection));
  writeVariable(writer, rows.length, false);
  for (const row of rows) {
    selection.block.fields.forEach(({ syntax }, i) => {
      // An object that is not supported has zero in its place (2.12.2), which an enumeration lacks.
      if (row[i] === 0 && syntax.labels) writer.octet(0);
      else valueCoderOf(syntax).write(writer, row[i]);
    });
  }
  return writer.finish();
}

/** The number of rows that the data says it has, whatever its header says. */
export function rowCountOf(block: AscBlock, data: Uint8Array): number {
  return Number(readVariable(new Reader(data, headerLength(block)), false, 'ntcip-oer'));
}

/** It throws an `InputError` unless the data holds the selected rows and no more. Values are not checked. */
export function decodeRows(selection: Selection, data: Uint8Array): BlockRow[] {
  const reader = new Reader(data, headerLength(selection.block));
  const indexes = indexesOf(selection);
  const count = readVariable(reader, false, 'ntcip-oer');
  if (count !== indexes.length) reader.fail('bad-encoding', `it has ${count} rows and its header ${indexes.length}`);
  const rows = indexes.map(() => selection.block.fields.map((field) => readField(reader, field)));
  reader.expectEnd();
  return rows;
}

function readField(reader: Reader, field: MibObject): MibValue {
  // The example of 3.15.1 gives a compare value that is not in use as a length of zero, which OER does not allow.
  const mayBeEmpty = field === tmp.eventConfigCompareValue || field === tmp.eventConfigCompareValue2;
  return mayBeEmpty && reader.bytes[reader.position] === 0 ? reader.octet() : valueCoderOf(field.syntax).read(reader);
}
