import { messageOf } from '../../codec/errors.ts';
import type { MibObject, MibValue, Oid } from '../model.ts';
import { misfitOf, sameValue } from '../syntax.ts';
import type { Change, Host, Instance, Json, Records, Requester } from './handler.ts';
import { instanceOid, toRecord } from './records.ts';
import { Refusal } from './refusal.ts';
import { type Cell, Draft } from './values.ts';

interface Step {
  /** The binding that asked for it. */
  readonly position: number;
  readonly run: () => void;
  readonly undo?: () => void;
}

/** The part of a registry that a change needs. */
export interface Resolver<D> {
  resolve(oid: Oid): Instance<D> | undefined;
  isDurable(cell: Cell): boolean;
}

/** One all-or-nothing set: staged, verified, made durable, and only then put in force (RFC 1157 4.1.5). */
export class PendingChange<D extends Host> implements Change {
  readonly requester: Requester;
  readonly values: Draft;
  readonly #device: D;
  readonly #resolver: Resolver<D>;
  readonly #checks: Step[] = [];
  readonly #actions: Step[] = [];
  readonly #records = new Map<string, Json | undefined>();
  readonly #positions = new Map<MibObject, number>();
  #position = 0;

  constructor(resolver: Resolver<D>, device: D, requester: Requester) {
    this.#resolver = resolver;
    this.#device = device;
    this.requester = requester;
    this.values = new Draft(device.values);
  }

  /** Runs `work` on behalf of the binding at `position`, which any failure is then laid to. */
  attempt(position: number, work: () => void): void {
    this.#position = position;
    try {
      work();
    } catch (error) {
      const refusal =
        error instanceof Refusal ? error : new Refusal('genErr', messageOf(error), position, { cause: error });
      refusal.index ??= position;
      throw refusal;
    }
  }

  // The checks are in the order of RFC 3416 4.2.5.
  write(oid: Oid, value: MibValue): void {
    const instance = this.#resolver.resolve(oid);
    if (!instance || !this.requester.mayRead(instance.entry.object))
      throw new Refusal('noSuchName', `no object ${oid}`);
    const { object, rows, stage } = instance.entry;
    const exists = rows.has(this.#device, instance.index);
    const name = `${object.name}.${instance.index.join('.')}`;
    if (!this.requester.mayWrite(object)) throw new Refusal('noAccess', `no right to write ${name}`);
    if (!stage) throw new Refusal(exists ? 'notWritable' : 'noSuchName', `${name} cannot be written`);
    if (!exists) throw new Refusal('noCreation', `there is no ${name}`);
    const misfit = misfitOf(object.syntax, value);
    if (misfit) throw new Refusal(misfit.status, `${name}: ${misfit.reason}`);
    if (!this.#positions.has(object)) this.#positions.set(object, this.#position);
    // Octets may be a view of a receive buffer that is about to be used again.
    stage(this.#device, value instanceof Uint8Array ? new Uint8Array(value) : value, instance.index, this);
  }

  positionOf(object: MibObject): number {
    return this.#positions.get(object) ?? 0;
  }

  verify(check: () => void): void {
    this.#checks.push({ position: this.#position, run: check });
  }

  onCommit(action: () => void, undo?: () => void): void {
    this.#actions.push({ position: this.#position, run: action, undo });
  }

  save(key: string, record: Json | undefined): void {
    this.#records.set(key, record);
  }

  runChecks(): void {
    for (let check; (check = this.#checks.shift());) this.attempt(check.position, check.run);
  }

  /** Returns the stored values that changed. */
  commit(): Cell[] {
    const before = this.values.base;
    const changed = this.values
      .cells()
      .filter(({ object, index, value }) => !sameValue(value, before.get(object, index)));
    const durable = changed.filter((cell) => this.#resolver.isDurable(cell));
    for (const { object, index, value } of durable) this.save(instanceOid(object, index), toRecord(value));
    const replaced = new Map([...this.#records.keys()].map((key) => [key, this.#device.storage.records.get(key)]));

    this.#persist(this.#records);
    this.#device.values = before.with(changed);
    let done = 0;
    try {
      for (const action of this.#actions) {
        this.attempt(action.position, action.run);
        done++;
      }
    } catch (refusal) {
      this.#device.values = before;
      const faults = this.#undo(done, replaced);
      if (faults.length === 0) throw refusal;
      const reason = `${messageOf(refusal)}, and the set could not be wholly undone: ${faults.join('; ')}`;
      throw new Refusal('genErr', reason, this.#actions[done].position, { cause: refusal });
    }
    return changed;
  }

  /** Returns what went wrong. One fault stops nothing else, or a refused value would come back at the next start. */
  #undo(done: number, replaced: Records): string[] {
    const steps = this.#actions.slice(0, done).map(({ undo }) => undo);
    steps.reverse();
    if (replaced.size > 0) steps.push(() => this.#device.storage.write(replaced));
    const faults: string[] = [];
    for (const step of steps) {
      try {
        step?.();
      } catch (error) {
        faults.push(messageOf(error));
      }
    }
    return faults;
  }

  #persist(records: Records): void {
    if (records.size === 0) return;
    try {
      this.#device.storage.write(records);
    } catch (cause) {
      throw new Refusal('commitFailed', `the change could not be saved: ${messageOf(cause)}`, 0, { cause });
    }
  }
}
