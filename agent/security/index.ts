export type { Audit, AuditedWrite, AuditEntry } from './audit.ts';
export type { Origin } from './origin.ts';
export { Policy, type PolicyOptions } from './policy.ts';
export type { Rate } from '../../host/rate-limit.ts';
export type { View } from './rights.ts';
export type { SnmpUser } from './users.ts';
