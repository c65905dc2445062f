import { encodeValue } from '../../../mibs/encoding/oer.ts';
import { encodeTrapEvent } from '../../../mibs/encoding/trap-data.ts';
import * as tmp from '../../../mibs/generated/ntcip1103.ts';
import type { MibValue, Oid, Syntax } from '../../../mibs/model.ts';
import { misfitOf } from '../../../mibs/syntax.ts';
import { type Device, perDevice, type Slot } from '../../device/device.ts';
import { TRAP_CHANNELS } from './limits.ts';
import { RowStatus } from './row-status.ts';
import type { Notice } from './trap-chain.ts';
import { TrapChannel } from './trap-channel.ts';

export interface Occurrence {
  readonly id: number;
  readonly timeMs: number;
  /** Absent when the event records nothing. */
  readonly syntax: Syntax | undefined;
  readonly value: MibValue | undefined;
  readonly sources: readonly Oid[];
}

/** What a device holds once it has raised a trap. */
interface Traps {
  readonly channels: Map<number, TrapChannel>;
  /** trapCounter, by its index. */
  readonly counters: Map<string, number>;
  last?: { readonly data: Uint8Array; readonly sources: readonly Oid[] };
}

export const trapsOf: Slot<Device, Traps> = perDevice(start);

export const channelStatus = new RowStatus(tmp.trapMgmtRowStatus, (values, index) => {
  const udp = values.get(tmp.trapMgmtTransportProtocol, index) === tmp.trapMgmtTransportProtocol.syntax.labels.udp;
  return udp && values.get(tmp.trapMgmtPortNum, index) === 0 ? 'UDP needs a port' : undefined;
});

/** Passes an event to every channel that wants it. */
export function raiseTraps(device: Device, event: Occurrence): void {
  const { values } = device;
  if (values.get(tmp.trapControl) !== 1) return;
  for (let channel = 1; channel <= TRAP_CHANNELS; channel++) {
    const index = [event.id, channel];
    if (values.get(tmp.trapDestEnable, index) !== 1 || !channelStatus.isAvailable(values, channel)) continue;
    const traps = trapsOf(device);
    const aggregationMs = values.get(tmp.trapAggregationTime, index) * 1000;
    const taken = channelOf(device, traps, channel).offer(
      noticeOf(event),
      values.get(tmp.trapMode, index),
      aggregationMs,
    );
    if (taken) traps.counters.set(index.join('.'), (traps.counters.get(index.join('.')) ?? 0) + 1);
  }
}

/** Brings the channels into line with their settings. One that is activated again numbers its traps from 1. */
export function refreshChannels(device: Device): void {
  for (const [number, channel] of trapsOf.peek(device)?.channels ?? []) {
    const available = channelStatus.isAvailable(device.values, number);
    if (available && device.values.get(tmp.trapControl) === 1) channel.refresh();
    else channel.flush();
    if (!available) channel.sequence = 0;
  }
}

function start(device: Device): Traps {
  const traps: Traps = { channels: new Map(), counters: new Map() };
  device.onStop(() => traps.channels.forEach((channel) => channel.flush()));
  return traps;
}

function channelOf(device: Device, traps: Traps, number: number): TrapChannel {
  const remember = (data: Uint8Array, notices: readonly Notice[]): void => {
    traps.last = { data, sources: notices.flatMap(({ sources }) => sources) };
  };
  const channel = traps.channels.get(number) ?? new TrapChannel(device, number, remember);
  traps.channels.set(number, channel);
  return channel;
}

function noticeOf({ id, timeMs, syntax, value, sources }: Occurrence): Notice {
  const encoded = syntax && value !== undefined && !misfitOf(syntax, value) ? encodeValue(syntax, value) : undefined;
  return { octets: encodeTrapEvent(id, timeMs, encoded), cutShort: syntax !== undefined && !encoded, sources };
}
