import * as global from '../../mibs/generated/ntcip1201.ts';
import * as asc from '../../mibs/generated/ntcip1202.ts';
import * as dms from '../../mibs/generated/ntcip1203.ts';
import * as ess from '../../mibs/generated/ntcip1204.ts';
import * as tmp from '../../mibs/generated/ntcip1103.ts';
import type { Column, MibObject, Scalar } from '../../mibs/model.ts';
import type { Kind } from '../dialogs/sweep.ts';

/**
 * The NTCIP MIBs call nearly every object mandatory, which means only "if its group is supported". These are the
 * objects without which a device of the kind, of any edition, cannot be run.
 */
export const CORE_OBJECTS: Readonly<Record<Kind | 'any', readonly MibObject[]>> = {
  any: [global.globalMaxModules, global.moduleMake, global.moduleModel, global.moduleVersion, global.moduleType],
  signal: [
    ...[asc.maxPhases, asc.phaseNumber, asc.phaseWalk, asc.phasePedestrianClear, asc.phaseMinimumGreen],
    ...[asc.phasePassage, asc.phaseMaximum1, asc.phaseMaximum2, asc.phaseYellowChange, asc.phaseRedClear],
    ...[asc.phaseStartup, asc.phaseOptions, asc.phaseRing, asc.phaseConcurrency, asc.maxPhaseGroups],
    ...[asc.phaseStatusGroupReds, asc.phaseStatusGroupYellows, asc.phaseStatusGroupGreens],
    ...[asc.phaseStatusGroupDontWalks, asc.phaseStatusGroupPedClears, asc.phaseStatusGroupWalks],
    ...[asc.phaseStatusGroupVehCalls, asc.phaseStatusGroupPedCalls, asc.phaseStatusGroupPhaseOns],
    ...[asc.maxVehicleDetectors, asc.vehicleDetectorOptions, asc.vehicleDetectorCallPhase],
    ...[asc.maxPedestrianDetectors, asc.pedestrianDetectorCallPhase],
  ],
  sign: [
    ...[dms.dmsSignType, dms.dmsBeaconType, dms.dmsNumPermanentMsg, dms.dmsNumChangeableMsg, dms.dmsMaxChangeableMsg],
    ...[dms.dmsMessageMultiString, dms.dmsMessageOwner, dms.dmsMessageCRC, dms.dmsMessageRunTimePriority],
    ...[dms.dmsMessageStatus, dms.dmsValidateMessageError, dms.dmsControlMode, dms.dmsActivateMessage],
    ...[dms.dmsMsgTableSource, dms.dmsActivateMsgError, dms.shortErrorStatus],
  ],
  weather: [ess.essNtcipCategory, ess.essNtcipSiteDescription, ess.essTypeofStation, ess.essLatitude, ess.essLongitude],
};

/** A column of a table, and the scalars that give the extent of each of its indexes. */
export const TABLE_SIZES: readonly (readonly [Column, ...Scalar<number>[]])[] = [
  [global.moduleMake, global.globalMaxModules],
  [global.timeBaseScheduleMonth, global.maxTimeBaseScheduleEntries],
  [global.dayPlanHour, global.maxDayPlans, global.maxDayPlanEvents],
  [global.dstBeginMonth, global.maxDaylightSavingEntries],
  [tmp.eventConfigMode, tmp.maxEventLogConfigs],
  [tmp.eventClassLimit, tmp.maxEventClasses],
  [asc.phaseWalk, asc.maxPhases],
  [asc.phaseStatusGroupGreens, asc.maxPhaseGroups],
  [asc.vehicleDetectorOptions, asc.maxVehicleDetectors],
  [asc.pedestrianDetectorCallPhase, asc.maxPedestrianDetectors],
  [asc.patternCycleTime, asc.maxPatterns],
  [asc.splitTime, asc.maxSplits, asc.maxPhases],
  [asc.timebaseAscPattern, asc.maxTimebaseAscActions],
  [asc.preemptControl, asc.maxPreempts],
  [asc.sequenceData, asc.maxSequences, asc.maxRings],
  [asc.channelControlSource, asc.maxChannels],
  [asc.overlapType, asc.maxOverlaps],
  [dms.fontNumber, dms.numFonts],
  [dms.dmsGraphicStatus, dms.dmsGraphicMaxEntries],
  [dms.dmsActionMsgCode, dms.numActionTableEntries],
  [ess.essAirTemperature, ess.essNumTemperatureSensors],
  [ess.windSensorAvgSpeed, ess.windSensorTableNumSensors],
  [ess.essSurfaceTemperature, ess.numEssPavementSensors],
  [ess.essSubSurfaceTemperature, ess.numEssSubSurfaceSensors],
];
