import { Catalog } from '../../mibs/catalog/catalog.ts';
import { security } from '../../mibs/generated/ntcip1103.ts';
import { chap } from '../../mibs/generated/ntcip8004.ts';
import type { MibObject } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import type { BackupRules } from '../kinds/rule-model.ts';
import { BACKUP_RULES } from '../kinds/rules.ts';
import { stagedTableOf } from './tables.ts';

/**
 * What a backup makes of an object. `assumed` and `doubtful` are the writable objects of MIBs that give no roles:
 * the first is taken for configuration, and the second looks like a command.
 */
export type ObjectClass = 'database' | 'setting' | 'staged' | 'secret' | 'assumed' | 'doubtful' | 'none';

const SECRET_WORDS = /\b(pass(word|wd|phrase|code)|pwd|secret|community|key|pin|psk|token|credentials?)\b/;
const COMMAND_WORDS =
  /\b(reset|reboot|restart|shutdown|clear|erase|delete|format|activat\w+|test|command|cmd|control|ctrl|force|hold|omit|call|actuation|trigger|execute|run|start|stop|save|commit|apply|upload|download|upgrade|request|req|goto|position|transaction|manual|override|output|relay|status|state|clock|now|(current|local|system|global) time)\b/;

export const MIRRORS: NonNullable<BackupRules['mirrors']> = BACKUP_RULES.flatMap(({ mirrors = [] }) => mirrors);

export function classOf(object: MibObject): ObjectClass {
  if (object.access !== 'read-write') return 'none';
  if (isUnder(object.oid, security) || isUnder(object.oid, chap)) return 'secret';
  if (stagedTableOf(object)) return 'staged';
  if (MIRRORS.some((mirror) => mirror.object.oid === object.oid)) return 'setting';
  const role = object.role ?? builtInTwin(object)?.role;
  if (role) return role === 'command' ? 'none' : role === 'setting' ? 'setting' : 'database';
  if (SECRET_WORDS.test(wordsOf(object.name))) return 'secret';
  const names = [object.name, ...Object.keys(object.syntax.labels ?? {})];
  return names.some((name) => COMMAND_WORDS.test(wordsOf(name))) ? 'doubtful' : 'assumed';
}

/** A published MIB covers ours, but only ours say what each object is for. */
export function builtInTwin({ oid }: MibObject): MibObject | undefined {
  const { object } = Catalog.builtIn.identify(oid);
  return object?.oid === oid ? object : undefined;
}

/** Such a column reads standby, available or invalid, and takes only activate and deactivate (NTCIP 8004). */
export function isRowStatus({ syntax }: MibObject): boolean {
  return syntax.convention === 'RowStatusStatic';
}

function wordsOf(name: string): string {
  return name.replace(/([a-z\d])(?=[A-Z])|([A-Z])(?=[A-Z][a-z])|([A-Za-z])(?=\d)|[-_]/g, '$1$2$3 ').toLowerCase();
}
