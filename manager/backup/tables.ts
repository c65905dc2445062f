import type { MibObject } from '../../mibs/model.ts';
import type { StagedTable } from '../kinds/rule-model.ts';
import { BACKUP_RULES } from '../kinds/rules.ts';

export const STAGED_TABLES: readonly StagedTable[] = BACKUP_RULES.flatMap(({ tables = [] }) => tables);

const BY_COLUMN = new Map(
  STAGED_TABLES.flatMap((table) => [...table.columns, ...table.parts].map(({ oid }) => [oid, table] as const)),
);

export function stagedTableOf({ oid }: MibObject): StagedTable | undefined {
  return BY_COLUMN.get(oid);
}
