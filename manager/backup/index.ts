export type { Progress } from '../dialogs/sweep.ts';
export {
  discardTransaction,
  inTransaction,
  TransactionError,
  type TransactionErrorCode,
} from '../dialogs/transaction.ts';
export { compareBackups, type Difference } from './compare.ts';
export { loadBackup, saveBackup } from './file.ts';
export type { ChangeOutcome, RestoredChange } from './ledger.ts';
export type { Backup, Setting } from './model.ts';
export type { RestoreOptions } from './plan.ts';
export { restoreBackup, type RestoreResult } from './restore.ts';
export { type BackupOptions, takeBackup, type TakenBackup } from './take.ts';
