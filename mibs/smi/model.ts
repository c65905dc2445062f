import { locate } from '../../codec/errors.ts';
import type { IndexPart, MibObject, Oid, Syntax } from '../model.ts';

export type DefinitionKind = 'node' | 'table' | 'row' | 'scalar' | 'column' | 'notification' | 'conformance';

/** A name that a module gives an OID. */
export interface MibDefinition {
  readonly name: string;
  readonly module: string;
  readonly oid: Oid;
  readonly kind: DefinitionKind;
  /** Present for a scalar or a column, unless its type could not be found. */
  readonly object?: MibObject;
  /** Present for a row. */
  readonly index?: readonly IndexPart[];
  /** Built-in definitions have none; ask `Catalog.describe`. */
  readonly description?: string;
}

export interface MibModule {
  readonly name: string;
  readonly file: string;
  /** In the order of the file. */
  readonly definitions: readonly MibDefinition[];
  /** Its textual conventions, by name. */
  readonly types: ReadonlyMap<string, Syntax>;
}

export interface MibProblem {
  /** After a warning the definition is still there. After an error it is left out. */
  readonly severity: 'warning' | 'error';
  readonly reason: string;
  readonly file: string;
  readonly line: number;
}

export interface LoadedMib {
  /** The modules of the file. */
  readonly modules: readonly MibModule[];
  readonly problems: readonly MibProblem[];
}

/** Notes a problem at a line of the file being read. */
export type Report = (severity: MibProblem['severity'], line: number, reason: string) => void;

export function describeProblem({ severity, reason, file, line }: MibProblem): string {
  return locate(`${severity}: ${reason}`, { file, line });
}
