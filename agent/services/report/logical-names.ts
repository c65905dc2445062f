import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import { grid, type Registry } from '../../../mibs/registry/index.ts';
import type { Device } from '../../device/device.ts';
import { LOGICAL_NAMES } from './limits.ts';
import { RowStatus } from './row-status.ts';

export const nameStatus = new RowStatus(tmp.logicalNameTranslationStatus, (values, index) =>
  values.get(tmp.logicalNameTranslationNetworkAddress, index).some((octet) => octet !== 0)
    ? undefined
    : 'it has no address',
);

/** The hosts that traps can go to. A name is a note for people; it is never looked up. */
export function serveLogicalNames(registry: Registry<Device>): void {
  registry
    .scalar(tmp.logicalNameTranslationTableMaxEntries, () => LOGICAL_NAMES)
    .table(grid(LOGICAL_NAMES))
    .indexes(tmp.logicalNameTranslationIndex)
    .stored([tmp.logicalNameTranslationLogicalName, tmp.logicalNameTranslationNetworkAddress], nameStatus.data())
    .stored(tmp.logicalNameTranslationStatus, nameStatus.commands);
}
