import { watchStatus } from '../../mibs/generated/ntcip1103.ts';
import type { MibValue } from '../../mibs/model.ts';
import { sameValue } from '../../mibs/syntax.ts';
import { isRowStatus } from './classes.ts';
import { type Backup, inRowOrder, type Setting } from './model.ts';
import { stagedTableOf } from './tables.ts';

export const ROW_STATUS = watchStatus.syntax.labels;

/** An instance on which two configurations differ. A side that lacks it is undefined. */
export interface Difference extends Omit<Setting, 'value'> {
  readonly from: MibValue | undefined;
  readonly to: MibValue | undefined;
}

export function compareBackups(from: Pick<Backup, 'settings'>, to: Pick<Backup, 'settings'>): Difference[] {
  const [before, after] = [from, to].map(({ settings }) => new Map(settings.map((each) => [each.oid, each])));
  const differing = [...new Map([...before, ...after]).values()].filter(
    (setting) => !after.has(setting.oid) || !holds(setting, before.get(setting.oid)?.value),
  );
  return inRowOrder(differing).map(({ name, oid, object, place }) => {
    return { name, oid, object, place, from: before.get(oid)?.value, to: after.get(oid)?.value };
  });
}

/**
 * The names of the device's objects of which the file has no instance, as after an upgrade of its software. A first
 * message or font is not among them: it is a change.
 */
export function addedObjects(file: Backup, device: Backup): Set<string> {
  const known = new Set(file.settings.map(({ object }) => object.oid));
  const added = device.settings.filter(({ object }) => !known.has(object.oid) && !stagedTableOf(object));
  return new Set(added.map(({ object }) => object.name));
}

/** A row that is on standby and one that is invalid are both switched off, and no command makes a row invalid. */
export function holds({ object, value }: Setting, actual: MibValue | undefined): boolean {
  if (actual === undefined || !isRowStatus(object)) return sameValue(value, actual);
  return (value === ROW_STATUS.available) === (actual === ROW_STATUS.available);
}
