import { InputError } from '../../codec/errors.ts';
import type { Oid } from '../model.ts';
import { isOid } from '../oid.ts';
import type { Assignment } from './notation.ts';
import type { Scope } from './scope.ts';

/** An OID has at most 128 arcs (RFC 2578 3.5); the rest allows for names that only rename. */
const MAX_DEPTH = 256;

const outcomes = new WeakMap<Assignment, Oid | InputError>();

/** The OID of an assignment. Throws an `InputError` that names the first cause, wherever in the chain that lies. */
export function oidOf(scope: Scope, assignment: Assignment, depth = 0): Oid {
  let outcome = outcomes.get(assignment);
  if (outcome === undefined) {
    outcomes.set(assignment, new InputError('bad-mib', `${assignment.name} is defined in terms of itself`));
    try {
      outcome = joinArcs(scope, assignment, depth);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      outcome = error;
    }
    outcomes.set(assignment, outcome);
  }
  if (outcome instanceof InputError) throw outcome;
  return outcome;
}

export function oidOfName(scope: Scope, name: string, line: number, depth = 0): Oid {
  const meaning = scope.find(name, line);
  const oid = meaning.scope ? meaning.assignment.arcs && oidOf(meaning.scope, meaning.assignment, depth) : meaning.oid;
  if (!oid) throw new InputError('bad-mib', `${name} has no OID`);
  return oid;
}

function joinArcs(scope: Scope, { name, line, arcs = [] }: Assignment, depth: number): Oid {
  if (depth > MAX_DEPTH) throw new InputError('bad-mib', `names are nested more than ${MAX_DEPTH} deep`);
  const oid = arcs.map((arc) => arc.number ?? oidOfName(scope, arc.name ?? '', line, depth + 1)).join('.');
  if (!isOid(oid) && !/^[0-2]$/.test(oid)) {
    throw new InputError('bad-mib', `${name} would be ${oid.slice(0, 80)}, which is not a valid OID`);
  }
  return oid;
}
