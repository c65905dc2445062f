import { transportation } from '../../../mibs/generated/ntcip8004.ts';
import type { MibObject, Oid } from '../../../mibs/model.ts';
import { compareOids, isUnder } from '../../../mibs/oid.ts';
import { parentOf } from '../../backup/model.ts';
import { type Sample, samplesOf, type Survey } from '../../conformance/survey.ts';
import type { TestRun } from '../../conformance/test-run.ts';
import type { LaterColumns } from '../../kinds/rule-model.ts';
import { LATER_COLUMNS } from '../expected.ts';

/** The columns that the standards demand in those of the device's tables that have rows. */
export function mandatoryColumns(survey: Survey): MibObject[] {
  const has = ({ oid }: MibObject): boolean => survey.samples.has(oid);
  const columns = survey.objects.filter(({ column, oid }) => column && isUnder(oid, transportation));
  const present = columns.filter(has);
  const filled = new Set(present.map(parentOf));
  const inForce = ({ after, shownBy = [], unless }: LaterColumns): boolean =>
    !(unless && has(unless)) && (shownBy.some(has) || present.some((column) => follows(column, after)));
  return columns.filter((column) => {
    if (!filled.has(parentOf(column))) return false;
    const naming = LATER_COLUMNS.find(({ also }) => also?.some(({ oid }) => oid === column.oid));
    if (naming) return inForce(naming);
    return column.status === 'mandatory' && LATER_COLUMNS.filter(({ after }) => follows(column, after)).every(inForce);
  });
}

function follows(column: MibObject, other: MibObject | undefined): boolean {
  return other !== undefined && parentOf(column) === parentOf(other) && compareOids(column.oid, other.oid) > 0;
}

/** Fails each of these columns that the device has in some rows and not in others. */
export async function checkRowsWhole(testRun: TestRun, survey: Survey, columns: readonly MibObject[]): Promise<void> {
  const indexOf = ({ oid, object }: Sample): string => oid.slice(object.oid.length + 1);
  const rowsByTable = new Map<Oid, Map<string, Sample>>();
  for (const column of columns) {
    const rows = rowsByTable.get(parentOf(column)) ?? new Map<string, Sample>();
    for (const sample of samplesOf(survey, column)) rows.set(indexOf(sample), sample);
    rowsByTable.set(parentOf(column), rows);
  }
  for (const column of columns) {
    const own = new Set(samplesOf(survey, column).map(indexOf));
    const unseen = [...(rowsByTable.get(parentOf(column)) ?? [])].filter(([index]) => !own.has(index));
    const first = unseen.sort(([a], [b]) => compareOids(a, b)).at(0);
    if (own.size === 0 || !first) continue;
    // Asked again, as the row may have come or gone since, or lie beyond those that were read.
    const [index, neighbour] = first;
    const [cell] = await testRun.client.read([`${column.oid}.${index}`]);
    const frames = testRun.latest;
    if (!cell.error) continue;
    const [beside] = await testRun.client.read([neighbour]);
    if (!beside.error) testRun.fail(`${column.name}.${index} is absent, although its row is there`, frames);
  }
}
