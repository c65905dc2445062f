import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { Index, MibValue } from '../../../mibs/model.ts';
import { isUnder } from '../../../mibs/oid.ts';
import {
  type Change,
  grid,
  Refusal,
  type Registry,
  type Requester,
  type Stored,
} from '../../../mibs/registry/index.ts';
import { sameValue } from '../../../mibs/syntax.ts';
import { COMMUNITY_ROWS, findCommunity } from '../../security/communities.ts';
import { isSecret } from '../../security/nodes.ts';
import type { Device } from '../../device/device.ts';
import { CHAIN_EVENTS, CHAIN_OCTETS, EVENT_CONFIGS, LOGICAL_NAMES, TRAP_CHANNELS } from './limits.ts';
import { mayReadAll } from './targets.ts';
import type { TrapChannel } from './trap-channel.ts';
import { channelStatus, refreshChannels, trapsOf } from './trap-dispatch.ts';

const { ready } = tmp.trapMgmtLinkStateStatus.syntax.labels;
const NO_TRAP = new Uint8Array(0);

export function serveTraps(registry: Registry<Device>): void {
  registry
    .stored(tmp.trapControl)
    .scalar(tmp.trapData, (device, _, requester) => lastTrapData(device, requester))
    .scalar(tmp.trapMgmtMaxEntries, () => TRAP_CHANNELS)
    .scalar(tmp.trapMaxAggregationEvents, () => CHAIN_EVENTS)
    .scalar(tmp.trapMaxAggregationSize, () => CHAIN_OCTETS)
    .rule(guardDestinations)
    .onChange((device, changed) => {
      if (changed.some(({ object }) => isUnder(object.oid, tmp.trapMgmt))) refreshChannels(device);
    });
  serveChannels(registry);
  registry
    .table(grid(EVENT_CONFIGS, TRAP_CHANNELS))
    .stored([tmp.trapDestEnable, tmp.trapMode, tmp.trapAggregationTime])
    .column(tmp.trapCounter, (device, index) => (trapsOf.peek(device)?.counters.get(index.join('.')) ?? 0) >>> 0);
}

function serveChannels(registry: Registry<Device>): void {
  const timing = [tmp.trapMgmtMaxRetries, tmp.trapMgmtRepeatInterval, tmp.trapMgmtDelta, tmp.trapMgmtAntiStreamRate];
  registry
    .table(grid(TRAP_CHANNELS))
    .indexes(tmp.trapMgmtManagerIndex)
    .stored(tmp.trapMgmtManagerPointer, pointerInto(LOGICAL_NAMES, 'logical names'))
    .stored(tmp.trapMgmtCommunityNamePointer, pointerInto(COMMUNITY_ROWS, 'communities'))
    .stored(tmp.trapMgmtApplicationProtocol, protocolBut(tmp.trapMgmtApplicationProtocol.syntax.labels.other))
    .stored(tmp.trapMgmtTransportProtocol, protocolBut(tmp.trapMgmtTransportProtocol.syntax.labels.other))
    .stored([tmp.trapMgmtPortNum, tmp.trapMgmtQueueDepth, ...timing], channelStatus.data())
    .stored(tmp.trapMgmtRowStatus, channelStatus.commands)
    .column(tmp.trapMgmtLinkStateStatus, (device, index) => channelAt(device, index)?.linkState ?? ready)
    .column(tmp.trapMgmtErrStatus, (device, index) => channelAt(device, index)?.errors ?? 0)
    .column(tmp.trapMgmtLostTraps, (device, index) => (channelAt(device, index)?.lost ?? 0) >>> 0)
    // The syntax has no value for "none yet".
    .column(tmp.trapMgmtSeqNum, (device, index) => channelAt(device, index)?.sequence || 1)
    .column(tmp.trapMgmtSeqNumAck, {
      get: (device, index) => channelAt(device, index)?.awaitedSequence ?? 0,
      set: (device, sequence, index) => channelAt(device, index)?.acknowledge(sequence),
    });
}

function channelAt(device: Device, [number]: Index): TrapChannel | undefined {
  return trapsOf.peek(device)?.channels.get(number);
}

function lastTrapData(device: Device, requester: Requester): Uint8Array | undefined {
  const last = trapsOf.peek(device)?.last;
  if (!last) return NO_TRAP;
  return mayReadAll(device, last.sources, requester) ? last.data : undefined;
}

function pointerInto(rows: number, what: string): Stored<Device, number> {
  return channelStatus.data((_, row) => {
    if (row > rows) throw Refusal.badValue(`there are only ${rows} ${what}`);
  });
}

function protocolBut(other: number): Stored<Device, number> {
  return channelStatus.data((_, protocol) => {
    if (protocol === other) throw Refusal.badValue('other is not a protocol that this device has');
  });
}

/**
 * A trap shows a community name, and any object, to whoever it is sent to. So only a requester who could read both
 * may open a channel or change where it leads.
 */
function guardDestinations(device: Device, change: Change): void {
  const { values, requester } = change;
  if (
    !values.cells().some(({ object }) => isUnder(object.oid, tmp.trapMgmt) || isUnder(object.oid, tmp.logicalNames))
  ) {
    return;
  }
  for (let channel = 1; channel <= TRAP_CHANNELS; channel++) {
    if (!channelStatus.isAvailable(values, channel) || !redirects(change, channel)) continue;
    const name = values.get(tmp.communityNameUser, [values.get(tmp.trapMgmtCommunityNamePointer, [channel])]);
    const isOwnName = requester.principal && findCommunity(device, name)?.rights.principal === requester.principal;
    const knowsName = isOwnName || (requester.administrator && requester.mayRead(tmp.communityNameUser));
    const seesAll = device.registry.entries.every(({ object }) => isSecret(object.oid) || requester.mayRead(object));
    if (!knowsName || !seesAll) {
      const reason = `trap channel ${channel} needs an administrator, or the community that its traps carry`;
      throw new Refusal('noAccess', reason, 1);
    }
  }
}

function redirects({ values }: Change, channel: number): boolean {
  const host = values.get(tmp.trapMgmtManagerPointer, [channel]);
  const route = [
    [tmp.trapMgmtRowStatus, channel],
    [tmp.trapMgmtManagerPointer, channel],
    [tmp.trapMgmtCommunityNamePointer, channel],
    [tmp.trapMgmtTransportProtocol, channel],
    [tmp.trapMgmtPortNum, channel],
    [tmp.logicalNameTranslationNetworkAddress, host],
    [tmp.logicalNameTranslationStatus, host],
  ] as const;
  return route.some(
    ([column, row]) => !sameValue(values.get<MibValue>(column, [row]), values.base.get<MibValue>(column, [row])),
  );
}
