import * as tmp from '../../mibs/generated/ntcip1103.ts';
import * as global from '../../mibs/generated/ntcip1201.ts';
import type { MibObject } from '../../mibs/model.ts';
import type { LaterColumns, TableSize } from '../kinds/rule-model.ts';
import { CHECK_RULES, RULES, STANDARD_KINDS } from '../kinds/rules.ts';

const GLOBAL_CORE = [
  global.globalMaxModules,
  global.moduleMake,
  global.moduleModel,
  global.moduleVersion,
  global.moduleType,
];

/** The objects without which a device of these kinds cannot be run. */
export function coreObjects(kinds: readonly string[]): MibObject[] {
  const own = STANDARD_KINDS.filter((kind) => kinds.includes(kind)).flatMap((kind) => RULES[kind].check.core);
  return [...GLOBAL_CORE, ...own];
}

export const LATER_COLUMNS: readonly LaterColumns[] = [
  { after: tmp.eventLogValue },
  // A block has no value until it is defined.
  { also: [tmp.watchBlockValue, tmp.reportBlockValue] },
  { after: global.hdlcGroupAddressIndex },
  ...CHECK_RULES.flatMap(({ laterColumns = [] }) => laterColumns),
];

export const TABLE_SIZES: readonly TableSize[] = [
  [global.moduleMake, global.globalMaxModules],
  [global.timeBaseScheduleMonth, global.maxTimeBaseScheduleEntries],
  [global.dayPlanHour, global.maxDayPlans, global.maxDayPlanEvents],
  [global.dstBeginMonth, global.maxDaylightSavingEntries],
  [tmp.eventConfigMode, tmp.maxEventLogConfigs],
  [tmp.eventClassLimit, tmp.maxEventClasses],
  ...CHECK_RULES.flatMap(({ tableSizes }) => tableSizes),
];
