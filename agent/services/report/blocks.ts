import { encodeValues } from '../../../mibs/encoding/oer.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Column, MibObject, MibValue, Oid, Scalar } from '../../../mibs/model.ts';
import { NULL_OID } from '../../../mibs/oid.ts';
import {
  type Change,
  grid,
  Refusal,
  type Registry,
  type Requester,
  type Values,
} from '../../../mibs/registry/index.ts';
import { isNumeric } from '../../../mibs/syntax.ts';
import { isBarredFromGroups } from '../../security/nodes.ts';
import type { Device } from '../../device/device.ts';
import { BLOCK_MEMBERS, BLOCKS } from './limits.ts';
import { RowStatus } from './row-status.ts';
import { checkTarget, targetOf } from './targets.ts';

/** Watch blocks and report blocks have the same shape. */
interface BlockObjects {
  readonly maxMembers: Scalar<number>;
  readonly memberId: Column<number>;
  readonly memberStatus: Column<number>;
  readonly memberBlock: Column<number>;
  readonly memberOid: Column<Oid>;
  readonly maxBlocks: Scalar<number>;
  readonly number: Column<number>;
  readonly status: Column<number>;
  readonly description: Column<Uint8Array>;
  readonly value: Column<Uint8Array>;
  readonly integersOnly: boolean;
}

class Blocks {
  readonly #objects: BlockObjects;
  readonly #memberStatus: RowStatus;
  readonly #status: RowStatus;

  constructor(objects: BlockObjects) {
    this.#objects = objects;
    this.#status = new RowStatus(objects.status);
    this.#memberStatus = new RowStatus(objects.memberStatus, (values, index) =>
      values.get(objects.memberOid, index) === NULL_OID ? `it has no ${objects.memberOid.name}` : undefined,
    );
  }

  serve(registry: Registry<Device>): void {
    const objects = this.#objects;
    registry.scalar(objects.maxMembers, () => BLOCK_MEMBERS).scalar(objects.maxBlocks, () => BLOCKS);
    registry
      .table(grid(BLOCK_MEMBERS))
      .indexes(objects.memberId)
      .stored(objects.memberStatus, {
        check: (device, command, index, change) => {
          this.#memberStatus.commands.check(device, command, index, change);
          change.verify(() => this.#checkView(device, change, change.values.get(objects.memberBlock, index)));
        },
      })
      .stored(
        objects.memberBlock,
        this.#memberStatus.data((device, block, [member], change) => {
          if (block > BLOCKS) throw Refusal.badValue(`there are only ${BLOCKS} blocks`);
          this.#join(device, change, member);
        }),
      )
      .stored(
        objects.memberOid,
        this.#memberStatus.data((device, oid, [member], change) => {
          this.#checkMember(device, oid, change.requester);
          this.#join(device, change, member);
        }),
      );
    registry
      .table(grid(BLOCKS))
      .indexes(objects.number)
      .stored(objects.status, {
        check: (device, command, index, change) => {
          this.#status.commands.check(device, command, index, change);
          change.verify(() => this.#checkView(device, change, index[0]));
        },
      })
      .stored(objects.description, this.#status.data())
      .column(objects.value, (device, [block], requester) => this.#valueOf(device, block, requester));
  }

  /** Undefined while the block is not available. */
  membersOf(values: Values, block: number): readonly Oid[] | undefined {
    return values.derive(this.#listMembers).get(block);
  }

  clearBlocks(change: Change): void {
    this.#status.invalidate(change, BLOCKS);
  }

  clearAll(change: Change): void {
    this.#memberStatus.invalidate(change, BLOCK_MEMBERS);
    this.clearBlocks(change);
  }

  /** Members are their block's data, so a block needs no description before it can be activated. */
  #join(device: Device, change: Change, member: number): void {
    change.verify(() => {
      const block = change.values.get(this.#objects.memberBlock, [member]);
      this.#checkView(device, change, block);
      this.#status.touch(change, [block]);
    });
  }

  /** An event on a block would tell when a hidden member changes, so only those who see them all may alter it. */
  #checkView(device: Device, { values, requester }: Change, block: number): void {
    for (let member = 1; member <= BLOCK_MEMBERS; member++) {
      const inBlock = values.get(this.#objects.memberBlock, [member]) === block;
      if (!inBlock || this.#memberStatus.isInvalid(values, member)) continue;
      const object = targetOf(device, values.get(this.#objects.memberOid, [member]))?.entry.object;
      if (object && !requester.mayRead(object)) {
        throw new Refusal('noAccess', `block ${block} has a member outside the requester's view`);
      }
    }
  }

  #checkMember(device: Device, oid: Oid, requester: Requester): void {
    const object = checkTarget(device, oid, requester)?.entry.object;
    if (object && !this.#admits(object)) {
      throw Refusal.badValue(`${object.name} cannot be a ${this.#objects.memberOid.name}`);
    }
  }

  #admits(object: MibObject): boolean {
    if (isBarredFromGroups(object.oid) || object === tmp.watchBlockValue || object === tmp.reportBlockValue)
      return false;
    return !this.#objects.integersOnly || isNumeric(object.syntax.base);
  }

  readonly #listMembers = (values: Values): Map<number, Oid[]> => {
    const blocks = new Map<number, Oid[]>();
    for (let block = 1; block <= BLOCKS; block++) if (this.#status.isAvailable(values, block)) blocks.set(block, []);
    for (let member = 1; member <= BLOCK_MEMBERS && blocks.size > 0; member++) {
      if (!this.#memberStatus.isAvailable(values, member)) continue;
      blocks.get(values.get(this.#objects.memberBlock, [member]))?.push(values.get(this.#objects.memberOid, [member]));
    }
    return blocks;
  };

  /** Without one member the others could not be told apart, so the block then has no value. */
  #valueOf(device: Device, block: number, requester: Requester): Uint8Array | undefined {
    const members = this.membersOf(device.values, block);
    if (!members) return undefined;
    const syntaxes = [];
    const values: MibValue[] = [];
    for (const oid of members) {
      const target = targetOf(device, oid);
      const value =
        target && this.#admits(target.entry.object) ? device.registry.read(device, target, requester) : undefined;
      if (!target || value === undefined) return undefined;
      syntaxes.push(target.entry.object.syntax);
      values.push(value);
    }
    return encodeValues(syntaxes, values);
  }
}

export const watchBlocks = new Blocks({
  maxMembers: tmp.maxWatchObjects,
  memberId: tmp.watchID,
  memberStatus: tmp.watchStatus,
  memberBlock: tmp.watchBlock,
  memberOid: tmp.watchOID,
  maxBlocks: tmp.maxWatchBlocks,
  number: tmp.watchBlockNumber,
  status: tmp.watchBlockStatus,
  description: tmp.watchBlockDescription,
  value: tmp.watchBlockValue,
  integersOnly: true,
});

export const reportBlocks = new Blocks({
  maxMembers: tmp.maxReportObjects,
  memberId: tmp.reportID,
  memberStatus: tmp.reportStatus,
  memberBlock: tmp.reportBlock,
  memberOid: tmp.reportOID,
  maxBlocks: tmp.maxReportBlocks,
  number: tmp.reportBlockNumber,
  status: tmp.reportBlockStatus,
  description: tmp.reportBlockDescription,
  value: tmp.reportBlockValue,
  integersOnly: false,
});
