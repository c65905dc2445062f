import type { MibObject, Oid } from '../../mibs/model.ts';
import { isUnder } from '../../mibs/oid.ts';
import type { Requester } from '../../mibs/registry/index.ts';
import { isSecret } from './nodes.ts';

/** A requester with a name that is safe to log. */
export interface Rights extends Requester {
  readonly label: string;
  /** The SNMPv3 user, if it is one. */
  readonly user?: string;
}

/**
 * The objects under `include`, or all objects, less those under `exclude`. It takes objects whole: including one
 * instance grants nothing, and excluding one hides all of its object's.
 */
export interface View {
  readonly include?: readonly Oid[];
  readonly exclude?: readonly Oid[];
}

export interface Grant {
  /** An administrator may write, and alone reaches the security node. */
  readonly access: 'read-only' | 'read-write' | 'administrator';
  readonly view?: View;
  /** Narrows what may be written, within `view`. */
  readonly writeView?: View;
}

/** What a grant allows. */
export function permissionsOf({ access, view, writeView }: Grant): Omit<Requester, 'principal'> {
  const administrator = access === 'administrator';
  const mayRead = remembered(({ oid }) => (administrator || !isSecret(oid)) && (!view || inView(view, oid)));
  const mayWrite = (object: MibObject): boolean =>
    access !== 'read-only' && mayRead(object) && (!writeView || inView(writeView, object.oid));
  return { administrator, mayRead, mayWrite };
}

/** Comparing OIDs costs more than reading most objects, so each object is judged once. */
export function remembered(judge: (object: MibObject) => boolean): (object: MibObject) => boolean {
  const verdicts = new WeakMap<MibObject, boolean>();
  return (object) => {
    let verdict = verdicts.get(object);
    if (verdict === undefined) verdicts.set(object, (verdict = judge(object)));
    return verdict;
  };
}

/** The name of the SNMPv3 user behind a request. */
export function userOf(requester: Requester): string | undefined {
  return (requester as Partial<Rights>).user;
}

function inView({ include, exclude }: View, oid: Oid): boolean {
  if (exclude?.some((node) => isUnder(oid, node) || isUnder(node, oid))) return false;
  return include?.some((node) => isUnder(oid, node)) ?? true;
}
