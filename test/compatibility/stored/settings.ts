import type { Kit } from '../kit.ts';

type Step = Record<string, string | number>;

const GLOBAL: Step[] = [
  { sysName: 'Main & 1st', sysLocation: 'Corner "NE" #2', controllerStandardTimeZone: -21600 },
  { 'dstBeginMonth.1': 'april', 'hdlcGroupAddressNumber.1': 3, globalTime: 1_800_000_000 },
  { 'communityNameUser.1': 'shop-writer', communityNameAdmin: 'shop-admin' },
  { 'timeBaseScheduleMonth.1': 8190, 'timeBaseScheduleDay.1': 124, 'timeBaseScheduleDate.1': 4294967294 },
  { 'timeBaseScheduleDayPlan.1': 1, 'dayPlanHour.1.1': 6, 'dayPlanMinute.1.1': 30 },
  { dynamicObjectPersistence: 600, 'dynObjConfigStatus.2': 'underCreation' },
  { 'dynObjVariable.2.1': 'sysName.0', 'dynObjVariable.2.2': 'globalTime.0', 'dynObjConfigOwner.2': 'central' },
  { 'dynObjConfigStatus.2': 'valid' },
  { 'eventClassDescription.1': 'Changes', 'eventClassLimit.1': 20 },
  { 'eventConfigCompareOID.1': 'dayPlanHour.2.1', 'eventConfigLogOID.1': 'sysName.0', 'eventConfigAction.1': 'log' },
  { 'dayPlanHour.2.1': 7 },
  { 'dayPlanHour.2.1': 8 },
  { 'reportOID.1': 'dayPlanHour.2.1', 'reportStatus.1': 'activate', 'reportBlockStatus.1': 'activate' },
  { 'watchOID.1': 'dayPlanHour.2.1', 'watchStatus.1': 'activate', 'watchBlockStatus.1': 'activate' },
  { 'logicalNameTranslationNetworkAddress.1': '127.0.0.1', 'logicalNameTranslationStatus.1': 'activate' },
  { 'trapMgmtPortNum.1': 1162, 'trapMgmtRowStatus.1': 'activate', 'trapDestEnable.1.1': 1, 'trapMode.1.1': 'ack' },
];

const OWN: Record<string, Step[]> = {
  signal: [
    { 'phaseMinimumGreen.2': 12, 'phaseMaximum1.2': 47, 'phaseYellowChange.4': 45, 'phaseWalk.6': 9 },
    { 'sequenceData.1.1': 'hex:02010304', 'vehicleDetectorDelay.3': 50, 'preemptDelay.2': 4, unitBackupTime: 900 },
    { 'patternOffsetTime.1': 17, 'patternCycleTime.9': 100, 'splitTime.9.2': 35, 'splitCoordPhase.9.2': 1 },
    { 'timebaseAscPattern.1': 1, 'dayPlanActionNumberOID.1.1': 'timebaseAscActionNumber.1' },
    { 'overlapIncludedPhases.1': 'hex:0102', 'overlapTrailGreen.1': 2, 'overlapTrailYellow.1': 35 },
  ],
  sign: [
    { defaultPageOnTime: 25, defaultJustificationLine: 'left', dmsTimeCommLoss: 120, dmsIllumManLevel: 3 },
    { dmsShortPowerRecoveryMessage: 'hex:0500010000', dmsLongPowerRecoveryMessage: 'hex:0500010000' },
    { 'dmsActionMsgCode.2': 'hex:0700010000', 'dayPlanActionNumberOID.1.1': 'dmsActionIndex.2' },
  ],
  weather: [
    { essNtcipSiteDescription: 'Summit Pass', 'windSensorHeight.1': 12, 'windSensorLatitude.1': 45303400 },
    { 'essPavementSensorLocation.1': 'Lane 2', 'essPavementExposure.1': 60, 'essSubSurfaceSensorDepth.1': 45 },
  ],
};

/** What managers do to a device over its life, by way of `ntcip set` and the sign dialogs. */
export async function configure(kit: Kit, kind: string, address: string, set: (...args: string[]) => Promise<void>) {
  if (kind === 'sign') await furnishSign(kit, address);
  const words = (step: Step) => Object.entries(step).map(([name, value]) => `${name}=${value}`);
  await set(...OWN[kind].flatMap(words), ...(kind === 'signal' ? ['--transaction'] : []));
  for (const step of GLOBAL) await set(...words(step));
}

async function furnishSign({ manager }: Kit, address: string) {
  const client = manager.connect(address);
  const glyphs = new Map([[65, { width: 3, bitmap: Uint8Array.of(0x57, 0xda) }]]);
  await manager.uploadFont(client, {
    number: 20,
    name: 'Tiny',
    height: 5,
    characterSpacing: 1,
    lineSpacing: 2,
    glyphs,
  });
  const picture = { width: 8, height: 2, type: 'monochrome1bit', bitmap: Uint8Array.of(0xf0, 0x0f) };
  await manager.uploadGraphic(client, {
    number: 7,
    name: 'Step',
    transparent: false,
    transparentColor: [0],
    ...picture,
  });
  const slot = (number: number) => ({ memory: 'changeable', number });
  await manager.storeMessage(client, '[g7,1,1][fo20]A', { slot: slot(2), owner: 'shop', runTimePriority: 9 });
  await manager.showMessage(client, 'ROAD WORK[nl]AHEAD', { slot: slot(1), minutes: 90 });
  await client.close();
}
