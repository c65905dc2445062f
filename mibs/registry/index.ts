export { LOCAL } from './handler.ts';
export type { Binding, Change, Check, Handler, Host, Instance, Json, Requester, Stored } from './handler.ts';
export { Refusal, type RefusalStatus } from './refusal.ts';
export { Registry, type Table } from './registry.ts';
export { grid, type Rows, sortedRows } from './rows.ts';
export { type Cell, Draft, type ValueReader, Values } from './values.ts';
