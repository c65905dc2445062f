import { type ValueCoder, valueCoderOf } from '../../mibs/encoding/oer.ts';
import type { Oid } from '../../mibs/model.ts';
import type { Instance, Registry } from '../../mibs/registry/index.ts';
import { type Device, perDevice } from '../device/device.ts';
import { isBarredFromGroups } from '../security/nodes.ts';
import { remembered, type Rights } from '../security/rights.ts';
import { definerOf, definesDynamicObjects, isValid, membersOf } from './dynamic-objects.ts';
import type { Engine } from './engine.ts';

export interface Member {
  readonly oid: Oid;
  /** Absent when a saved definition names an object that the device no longer has, or that STMP may not reach. */
  readonly target?: { readonly instance: Instance<Device>; readonly coder: ValueCoder };
}

/** A valid dynamic object, made ready for polling. */
export interface Definition {
  readonly members: readonly Member[];
  readonly rights: Rights;
}

const mayBeMember = remembered(({ oid }) => !isBarredFromGroups(oid));
const definitionsOf = perDevice(() => new Map<number, Definition>());

export function forgetOnChange(registry: Registry<Device>): void {
  registry.onChange((device, changed) => {
    if (changed.some(({ object }) => definesDynamicObjects(object))) definitionsOf(device).clear();
  });
}

/** Undefined unless the dynamic object is valid. */
export function definitionOf(engine: Engine, number: number): Definition | undefined {
  const { device } = engine;
  let definition = definitionsOf(device).get(number);
  if (definition || !isValid(device.values, number)) return definition;
  const rights = stmpRights(engine, definerOf(device, number));
  const members = membersOf(device.values, number).map((oid): Member => {
    const instance = engine.resolve(oid);
    if (!instance || !rights.mayRead(instance.entry.object)) return { oid };
    return { oid, target: { instance, coder: valueCoderOf(instance.entry.object.syntax) } };
  });
  definitionsOf(device).set(number, (definition = { members, rights }));
  return definition;
}

/** STMP has no credentials. It gets what the definer has, less the barred nodes, so that it is no way round a view. */
function stmpRights({ policy, v3 }: Engine, definer: string | undefined): Rights {
  const user = definer === undefined ? undefined : v3?.rightsOf(definer);
  const mayRead: Rights['mayRead'] =
    definer === undefined ? mayBeMember : (object) => mayBeMember(object) && user?.mayRead(object) === true;
  return {
    principal: undefined,
    administrator: false,
    label: definer === undefined ? 'anyone' : `anyone, within the view of user ${definer}`,
    mayRead,
    mayWrite: (object) => !policy.stmpReadOnly && mayRead(object) && (user?.mayWrite(object) ?? true),
  };
}
