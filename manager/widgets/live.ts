import { useEffect, useState } from 'preact/hooks';
import type { FleetStatistics } from '../api/fleet.ts';
import type { AlarmSummary, Delta, DeviceSummary, FleetEvent, SignIn, Snapshot } from '../api/shapes.ts';
import { getJson, request, ServiceError, tokens } from './service.ts';

/** The service sends twice a second, so this much silence means that it is gone. */
const SILENCE_MS = 5000;
const FIRST_MESSAGE_MS = 30_000;
const RETRY_MS = 2000;
const EVENTS_KEPT = 100;
const RATE_WINDOW_MS = 5000;

/** The fleet as the service last described it. */
class Live {
  connection: 'connecting' | 'live' | 'lost' | 'locked' = 'connecting';
  /** Why the connection is lost. */
  trouble = '';
  session: SignIn | undefined;
  shard: string | undefined;
  /** A new array with each snapshot. A device that changes is replaced in it. */
  devices: DeviceSummary[] = [];
  /** Goes up when any device's state or alarms change, which is seldom, unlike its glance. */
  statusVersion = 0;
  events: readonly FleetEvent[] = [];
  alarms: AlarmSummary = { count: 0, unacknowledged: 0, first: [] };
  statistics: FleetStatistics | undefined;
  pollsPerSecond: number | undefined;
  /** The service's clock in its latest message. */
  time = 0;
  readonly listeners = new Set<() => void>();
  #indexes = new Map<string, number>();
  #counts: (readonly [time: number, polls: number])[] = [];
  #attempt = new AbortController();

  device(name: string): DeviceSummary | undefined {
    const index = this.#indexes.get(name);
    return index === undefined ? undefined : this.devices[index];
  }

  /** Follows the stream for as long as the page is open. */
  async run(): Promise<never> {
    // A browser allows six connections to a host, so tabs out of sight must not each hold one.
    document.addEventListener('visibilitychange', () => this.reconnect());
    for (;;) {
      const { signal } = (this.#attempt = new AbortController());
      if (!document.hidden) await this.#follow(signal).catch((error: unknown) => signal.aborted || this.#fail(error));
      await pause(this.connection === 'locked' ? 5 * RETRY_MS : RETRY_MS, signal);
    }
  }

  reconnect(): void {
    this.#attempt.abort();
    if (this.connection === 'live') this.connection = 'connecting';
    this.notify();
  }

  async #follow(attempt: AbortSignal): Promise<void> {
    const silence = new AbortController();
    const signal = AbortSignal.any([attempt, silence.signal]);
    let timer = setTimeout(() => silence.abort(), FIRST_MESSAGE_MS);
    try {
      this.session = await getJson<SignIn>('session', { signal });
      if (this.session.role === 'none') throw new ServiceError(401, 'a token is needed');
      for await (const data of messagesOf(await request('stream', { signal }))) {
        clearTimeout(timer);
        this.#take(JSON.parse(data) as Snapshot | Delta);
        timer = setTimeout(() => silence.abort(), SILENCE_MS);
      }
      throw new ServiceError(0, 'the service closed the connection');
    } finally {
      clearTimeout(timer);
      silence.abort();
    }
  }

  #fail(error: unknown): void {
    const refused = error instanceof ServiceError && error.status === 401;
    if (refused && tokens.current) {
      tokens.forget();
      return this.reconnect();
    }
    this.connection = refused ? 'locked' : 'lost';
    this.trouble = error instanceof ServiceError ? error.message : 'the service has gone silent';
    this.notify();
  }

  #take(message: Snapshot | Delta): void {
    if ('devices' in message) this.#restart(message);
    for (const [index, glance, status] of 'changes' in message ? message.changes : []) {
      const before = this.devices[index];
      this.devices[index] = { ...before, glance, ...(status && { reason: undefined, ...status }) };
      if (status) this.statusVersion++;
    }
    const { time, statistics, events, alarms = this.alarms } = message;
    if (events.length > 0) this.events = [...events, ...this.events].slice(0, EVENTS_KEPT);
    this.#counts = [...this.#counts.filter(([at]) => at >= time - RATE_WINDOW_MS), [time, statistics.polls]];
    const [[then, polls]] = this.#counts;
    this.pollsPerSecond = time - then >= 1000 ? (1000 * (statistics.polls - polls)) / (time - then) : undefined;
    Object.assign(this, { time, statistics, alarms, connection: 'live' });
    this.notify();
  }

  #restart({ devices, shard }: Snapshot): void {
    this.devices = [...devices];
    this.shard = shard;
    this.events = [];
    this.#counts = [];
    this.#indexes = new Map(devices.map(({ name }, index) => [name, index]));
    this.statusVersion++;
  }

  notify(): void {
    for (const listener of this.listeners) listener();
  }
}

export const live = new Live();

/** Draws a component again with each message. */
export function useLive(): void {
  const [, setCount] = useState(0);
  useEffect(() => {
    const listener = (): void => setCount((count) => count + 1);
    live.listeners.add(listener);
    listener();
    return () => void live.listeners.delete(listener);
  }, []);
}

/** The data of each server-sent event. EventSource would do, but it cannot send a token. */
async function* messagesOf({ body }: Response): AsyncGenerator<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let partial = '';
  for (let chunk = await reader?.read(); chunk?.value !== undefined; chunk = await reader?.read()) {
    const lines = chunk.value.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) if (line.startsWith('data: ')) yield line.slice('data: '.length);
  }
}

function pause(ms: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal.aborted) resolve();
    signal.addEventListener('abort', () => resolve());
    setTimeout(resolve, ms);
  });
}
