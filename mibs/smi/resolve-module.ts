import { InputError } from '../../codec/errors.ts';
import type { Access, IndexPart, MibObject, Oid, Role, Syntax } from '../model.ts';
import type { DefinitionKind, MibDefinition, MibModule } from './model.ts';
import type { Assignment } from './notation.ts';
import { defaultOf } from './resolve-default.ts';
import { notationOf } from './resolve-notation.ts';
import { oidOf } from './resolve-oid.ts';
import { resolveType, syntaxOf } from './resolve-type.ts';
import type { Scope } from './scope.ts';

const ACCESS = new Map<string | undefined, Access>([
  ['not-accessible', 'not-accessible'],
  ['accessible-for-notify', 'accessible-for-notify'],
  ['read-only', 'read-only'],
  ['read-write', 'read-write'],
  ['read-create', 'read-write'],
  ['write-only', 'read-write'],
]);
const STATUSES: readonly MibObject['status'][] = ['mandatory', 'optional', 'current', 'deprecated', 'obsolete'];
const ROLES: readonly Role[] = ['database', 'transaction', 'setting', 'command'];

/** RFC 2578 7.8 allows one. */
const MAX_AUGMENTATIONS = 16;

/** Looks up every name in a module, and reports what could not be found. */
export function resolveModule(scope: Scope): MibModule {
  return new ModuleResolver(scope).run();
}

/** One missing import can fail hundreds of names. They are reported together, under their cause. */
interface Casualties {
  readonly line: number;
  readonly names: string[];
}

class ModuleResolver {
  readonly #scope: Scope;
  readonly #byOid = new Map<Oid, Assignment>();
  readonly #indexes = new Map<Assignment, readonly IndexPart[]>();
  readonly #withoutOid = new Map<string, Casualties>();
  readonly #withoutType = new Map<string, Casualties>();

  constructor(scope: Scope) {
    this.#scope = scope;
  }

  run(): MibModule {
    const { module, file, report } = this.#scope;
    const placed = module.assignments.flatMap((assignment) => this.#place(assignment) ?? []);
    const definitions = placed.map(({ assignment, oid }) => this.#define(assignment, oid));
    for (const [cause, { line, names }] of this.#withoutOid)
      report('error', line, `${cause}; no OID for ${list(names)}`);
    for (const [cause, { line, names }] of this.#withoutType) {
      report('warning', line, `${cause}; no type for ${list(names)}`);
    }
    return { name: module.name, file, definitions, types: this.#types() };
  }

  #place(assignment: Assignment): { assignment: Assignment; oid: Oid } | undefined {
    const oid = assignment.arcs && attempt(() => oidOf(this.#scope, assignment), tally(this.#withoutOid, assignment));
    if (!oid) return undefined;
    const other = this.#byOid.get(oid);
    if (other?.macro !== 'OBJECT-TYPE') this.#byOid.set(oid, assignment);
    else if (assignment.macro === 'OBJECT-TYPE') this.#warn(assignment, `it has the same OID as ${other.name}`);
    return { assignment, oid };
  }

  #types(): Map<string, Syntax> {
    const types = new Map<string, Syntax>();
    for (const assignment of this.#scope.module.assignments) {
      const syntax = assignment.macro === 'type' && attempt(() => syntaxOf(this.#scope, assignment));
      if (syntax) types.set(assignment.name, syntax);
    }
    return types;
  }

  #define(assignment: Assignment, oid: Oid): MibDefinition {
    const { name, description } = assignment;
    const kind = this.#kindOf(assignment, oid);
    const object = kind === 'scalar' || kind === 'column' ? this.#object(assignment, oid, kind) : undefined;
    const index = kind === 'row' ? this.#indexOf(this.#scope, assignment) : undefined;
    return { name, module: this.#scope.module.name, oid, kind, object, index, description };
  }

  #kindOf(assignment: Assignment, oid: Oid): DefinitionKind {
    const { macro } = assignment;
    if (macro === 'NOTIFICATION-TYPE' || macro === 'TRAP-TYPE') return 'notification';
    if (/GROUP|COMPLIANCE|CAPABILITIES/.test(macro)) return 'conformance';
    if (macro !== 'OBJECT-TYPE') return 'node';
    if (isTable(assignment)) return 'table';
    if (isTable(this.#byOid.get(parentOf(oid)))) return 'row';
    if (this.#indexAbove(assignment, oid)) return 'column';
    return hasIndex(assignment) && assignment.access === 'not-accessible' ? 'row' : 'scalar';
  }

  /** The index of the row above an object, if there is one. A vendor may add a column to another module's row. */
  #indexAbove({ arcs = [], line }: Assignment, oid: Oid): readonly IndexPart[] | undefined {
    const local = this.#byOid.get(parentOf(oid));
    if (local) {
      const isRow =
        local.macro === 'OBJECT-TYPE' && (hasIndex(local) || isTable(this.#byOid.get(parentOf(parentOf(oid)))));
      return isRow && !isTable(local) ? this.#indexOf(this.#scope, local) : undefined;
    }
    const parent = arcs.length === 2 && arcs[0].name;
    const meaning = parent ? attempt(() => this.#scope.find(parent, line)) : undefined;
    if (!meaning?.scope) return meaning?.definition?.index;
    return hasIndex(meaning.assignment) ? this.#indexOf(meaning.scope, meaning.assignment) : undefined;
  }

  #object(assignment: Assignment, oid: Oid, kind: 'scalar' | 'column'): MibObject | undefined {
    const syntax = attempt(() => syntaxOf(this.#scope, assignment), tally(this.#withoutType, assignment));
    if (!syntax) return undefined;
    const { name, description = '', defval } = assignment;
    const ignoreDefault = (reason: string): void => this.#warn(assignment, `its DEFVAL is ignored: ${reason}`);
    return {
      name,
      module: this.#scope.module.name,
      oid,
      column: kind === 'column',
      index: this.#indexAbove(assignment, oid) ?? [],
      syntax,
      access: this.#accessOf(assignment),
      status: STATUSES.find((status) => status === assignment.status) ?? 'mandatory',
      role: ROLES.find((role) => role === /<Role>[ \t]*(\w+)/.exec(description)?.[1]),
      units: assignment.units ?? (/<Units?>[ \t]*([^\n<]*)/.exec(description)?.[1].trim() || undefined),
      notation: notationOf(description),
      defval: defval && attempt(() => defaultOf(this.#scope, syntax, defval), ignoreDefault),
    };
  }

  #accessOf(assignment: Assignment): Access {
    const access = ACCESS.get(assignment.access);
    if (!access) this.#warn(assignment, `its access is ${assignment.access ?? 'missing'}; it is taken as read-only`);
    return access ?? 'read-only';
  }

  #indexOf(scope: Scope, row: Assignment, depth = 0): readonly IndexPart[] {
    let index = this.#indexes.get(row);
    if (!index) {
      // Set first, so that rows which augment each other come to an end.
      this.#indexes.set(row, []);
      index = depth > MAX_AUGMENTATIONS ? [] : this.#readIndex(scope, row, depth);
      if (index.length === 0) scope.report('warning', row.line, `${row.name}: its index is not known`);
      this.#indexes.set(row, index);
    }
    return index;
  }

  #readIndex(scope: Scope, row: Assignment, depth: number): readonly IndexPart[] {
    const { augments, line } = row;
    if (augments) {
      const meaning = attempt(() => scope.find(augments, line));
      if (meaning?.scope) return this.#indexOf(meaning.scope, meaning.assignment, depth + 1);
      return meaning?.definition?.index ?? [];
    }
    return (row.index ?? []).map(({ name, implied }) => {
      const untyped = (reason: string): void => scope.warnOnce(line, `${reason}; no type for the index ${name}`);
      const syntax = attempt(() => indexSyntax(scope, name, line), untyped);
      return { name, ...(syntax && { syntax }), ...(implied && { implied }) };
    });
  }

  #warn({ name, line }: Assignment, reason: string): void {
    this.#scope.report('warning', line, `${name}: ${reason}`);
  }
}

/** SMIv1 lets an index be a type as well as an object (RFC 1212 4.1.6). */
function indexSyntax(scope: Scope, name: string, line: number): Syntax | undefined {
  if (/^[A-Z][^.]*$/.test(name)) return resolveType(scope, { name, line });
  const meaning = scope.find(name, line);
  return meaning.scope ? syntaxOf(meaning.scope, meaning.assignment) : meaning.syntax;
}

function attempt<T>(work: () => T, failed?: (reason: string) => void): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    failed?.(error.reason);
    return undefined;
  }
}

function tally(causes: Map<string, Casualties>, { name, line }: Assignment): (cause: string) => void {
  return (cause) => {
    const casualties = causes.get(cause) ?? { line, names: [] };
    casualties.names.push(name);
    causes.set(cause, casualties);
  };
}

function list(names: readonly string[]): string {
  return names.length > 4 ? `${names.slice(0, 3).join(', ')} and ${names.length - 3} more` : names.join(', ');
}

function isTable(assignment: Assignment | undefined): boolean {
  return assignment?.syntax?.name === 'SEQUENCE OF';
}

function hasIndex({ index, augments }: Assignment): boolean {
  return index !== undefined || augments !== undefined;
}

function parentOf(oid: Oid): Oid {
  return oid.slice(0, Math.max(0, oid.lastIndexOf('.')));
}
