import { formatAddress } from '../../../../../codec/ntcip/address.ts';
import type { Client } from '../../../../client/client.ts';
import { isDeviceError, isUnanswered } from '../../../../links/errors.ts';
import { Poller, type PollerOptions } from '../../../../poll/poller.ts';
import { HISTORY_SECONDS, type Scene } from './picture.ts';
import { type Layout, readLayout, readRings, type Ring, type SignalState, stateOf } from '../../dialogs/view.ts';

/** How long a notice stays in view. */
const NOTICE_MS = 10_000;

/** Polls one signal controller and keeps what a picture of it needs. */
export class Watcher {
  polls = 0;
  failures = 0;
  /** The octets of the latest poll, beside those of the same poll by SNMP. */
  cost = '';
  readonly #client: Client;
  readonly #layout: Layout;
  readonly #poller: Poller;
  readonly #history: (SignalState | undefined)[] = [];
  #second: number;
  #snmpOctets = 0;
  #state: SignalState;
  #rings: Ring[] = [];
  #notice: { readonly text: string; readonly until: number } | undefined;

  private constructor(client: Client, layout: Layout, options: PollerOptions) {
    const onNotice = (text: string): void => void (this.#notice = { text, until: client.clock.now() + NOTICE_MS });
    this.#client = client;
    this.#layout = layout;
    this.#poller = new Poller(client, layout.objects, { ...options, onNotice });
    this.#state = stateOf(layout, []);
    this.#second = Math.floor(client.clock.now() / 1000);
  }

  /** Learns the controller's phases, measures a poll by SNMP, and sets STMP up. */
  static async start(client: Client, options: PollerOptions): Promise<Watcher> {
    const watcher = new Watcher(client, await readLayout(client), options);
    [, watcher.#snmpOctets] = await watcher.#measure(() => client.read(watcher.#layout.objects));
    watcher.#state = stateOf(watcher.#layout, (await watcher.#poller.poll()).outcomes);
    watcher.#rings = await readRings(client, watcher.#layout, watcher.#state.pattern);
    return watcher;
  }

  /** Polls once. A device that does not answer leaves the last state in the scene, with the reason. */
  async look(): Promise<Scene> {
    let trouble: string | undefined;
    try {
      await this.#poll();
    } catch (error) {
      if (!isUnanswered(error) && !isDeviceError(error, 'link-down')) throw error;
      this.failures++;
      trouble = error.message;
    }
    this.polls++;
    const now = this.#client.clock.now();
    this.#remember(trouble ? undefined : this.#state, Math.floor(now / 1000));
    const { fallback } = this.#poller;
    const recent = this.#notice && now < this.#notice.until ? this.#notice.text : undefined;
    return {
      title: formatAddress(this.#client.address),
      state: this.#state,
      rings: this.#rings,
      ringNumbers: this.#layout.ringNumbers,
      history: this.#history,
      cost: this.cost,
      trouble,
      notice: fallback === undefined ? recent : `polling by SNMP: ${fallback}`,
    };
  }

  async #poll(): Promise<void> {
    const [{ protocol, outcomes }, octets] = await this.#measure(() => this.#poller.poll());
    const state = stateOf(this.#layout, outcomes);
    if (state.pattern !== this.#state.pattern) this.#rings = await readRings(this.#client, this.#layout, state.pattern);
    this.#state = state;
    const used = `${protocol.toUpperCase()}: ${octets} bytes a poll for ${outcomes.length} objects`;
    this.cost = protocol === 'snmp' ? used : `${used}; SNMP: ${this.#snmpOctets} bytes`;
  }

  /** The result of some work, and the octets that it put on the link in both directions. */
  async #measure<T>(work: () => Promise<T>): Promise<[T, number]> {
    const total = (): number => {
      const { octetsSent, octetsReceived } = this.#client.statistics().line;
      return octetsSent + octetsReceived;
    };
    const before = total();
    return [await work(), total() - before];
  }

  #remember(state: SignalState | undefined, second: number): void {
    const passed = Math.min(second - this.#second, HISTORY_SECONDS);
    this.#second = second;
    if (passed === 0) this.#history.pop();
    this.#history.push(...Array.from({ length: Math.max(passed, 1) }, () => state));
    this.#history.splice(0, this.#history.length - HISTORY_SECONDS);
  }
}
