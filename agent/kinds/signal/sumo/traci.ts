import type { Socket } from 'node:net';
import { NtcipError } from '../../../../codec/errors.ts';

// As much of TraCI as lock-step needs (sumo.dlr.de/docs/TraCI/Protocol.html). All numbers are big-endian.

/** The commands that get a variable. The one that sets it is 0x20 higher, and the one that subscribes 0x30. */
export const DOMAIN = { trafficLight: 0xa2, simulation: 0xab, laneArea: 0xad } as const;

export const VARIABLE = {
  ids: 0x00,
  vehicleCount: 0x10,
  end: 0x1d,
  state: 0x20,
  program: 0x29,
  lane: 0x51,
  time: 0x66,
  stepLength: 0x7b,
  expectedVehicles: 0x7d,
} as const;

const STEP = 0x02;
const CLOSE = 0x7f;
const SET = 0x20;
const SUBSCRIBE = 0x30;
const TYPE = { integer: 0x09, double: 0x0b, string: 0x0c, strings: 0x0e } as const;
/** As the beginning or end of a subscription, it means no limit. */
const UNLIMITED = -1073741824;

export type Value = number | string | string[];
export type Variable = readonly [domain: number, variable: number, object: string];

const STEP_COMMAND = command(STEP, double(0));

export class Traci {
  readonly #socket: Socket;
  readonly #lost: () => Promise<Error>;
  #received: Buffer[] = [];
  #length = 0;
  #waiting: { resolve(reply: Buffer): void; reject(error: Error): void } | undefined;

  /** `lost` explains a connection that has closed. */
  constructor(socket: Socket, lost: () => Promise<Error>) {
    this.#socket = socket.setNoDelay();
    this.#lost = lost;
    socket.on('data', (chunk: Buffer) => this.#receive(chunk));
    socket.on('error', () => undefined);
    socket.on('close', () => void this.#fail());
  }

  async get(variables: readonly Variable[]): Promise<Value[]> {
    if (variables.length === 0) return [];
    const reply = await this.#ask(
      variables.map(([domain, id, object]) => command(domain, Buffer.of(id), text(object))),
    );
    return variables.map(() => {
      reply.status();
      reply.enter();
      reply.skip(1);
      reply.string();
      return reply.value();
    });
  }

  /** From now on each step reports these, in this order. They must be integers. */
  async subscribe(variables: readonly Variable[]): Promise<void> {
    if (variables.length === 0) return;
    const always = double(UNLIMITED);
    const reply = await this.#ask(
      variables.map(([domain, id, object]) =>
        command(domain + SUBSCRIBE, always, always, text(object), Buffer.of(1, id)),
      ),
    );
    for (let left = variables.length; left > 0; left--) {
      reply.status();
      reply.lastInteger();
    }
  }

  /** Sets the lamps of some traffic lights, takes one step, and fills `results` with what is subscribed to. */
  async step(states: readonly (readonly [id: string, state: string])[], results: Int32Array): Promise<void> {
    const sets = states.map(([id, state]) =>
      command(DOMAIN.trafficLight + SET, Buffer.of(VARIABLE.state), text(id), Buffer.of(TYPE.string), text(state)),
    );
    const reply = await this.#ask([...sets, STEP_COMMAND]);
    for (let i = 0; i <= sets.length; i++) reply.status();
    const count = reply.integer();
    if (count !== results.length) throw failure(`SUMO reported ${count} values of the ${results.length} asked for`);
    for (let i = 0; i < count; i++) results[i] = reply.lastInteger();
  }

  /** SUMO then writes its outputs and exits. */
  async close(): Promise<void> {
    await this.#ask([command(CLOSE)]);
    this.#socket.end();
  }

  async #ask(commands: readonly Buffer[]): Promise<Reply> {
    const message = Buffer.concat([Buffer.alloc(4), ...commands]);
    message.writeUInt32BE(message.length);
    const reply = await new Promise<Buffer>((resolve, reject) => {
      this.#waiting = { resolve, reject };
      if (this.#socket.writable) this.#socket.write(message);
      else void this.#fail();
    });
    return new Reply(reply);
  }

  #receive(chunk: Buffer): void {
    this.#received.push(chunk);
    this.#length += chunk.length;
    if (this.#length < 4) return;
    if (this.#received[0].length < 4) this.#received = [Buffer.concat(this.#received)];
    if (this.#length < this.#received[0].readUInt32BE()) return;
    const reply = this.#received.length === 1 ? this.#received[0] : Buffer.concat(this.#received);
    this.#received = [];
    this.#length = 0;
    this.#waiting?.resolve(reply);
    this.#waiting = undefined;
  }

  async #fail(): Promise<void> {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    waiting?.reject(await this.#lost());
  }
}

export function failure(reason: string): NtcipError {
  return new NtcipError('sumo-failed', reason);
}

function command(id: number, ...parts: Buffer[]): Buffer {
  // The long form of the length, which is always allowed.
  const whole = Buffer.concat([Buffer.of(0, 0, 0, 0, 0, id), ...parts]);
  whole.writeUInt32BE(whole.length, 1);
  return whole;
}

function text(value: string): Buffer {
  const octets = Buffer.from(`\0\0\0\0${value}`);
  octets.writeUInt32BE(octets.length - 4);
  return octets;
}

function double(value: number): Buffer {
  const octets = Buffer.alloc(8);
  octets.writeDoubleBE(value);
  return octets;
}

class Reply {
  readonly #octets: Buffer;
  #at = 4;

  constructor(octets: Buffer) {
    this.#octets = octets;
  }

  /** Returns where the octets that it passed began. */
  skip(count: number): number {
    return (this.#at += count) - count;
  }

  /** Passes a command's length and identifier, and returns where it ends. */
  enter(): number {
    const start = this.#at;
    const length = this.#octets.readUInt8(this.skip(1)) || this.integer();
    this.skip(1);
    return start + length;
  }

  status(): void {
    this.enter();
    const result = this.#octets.readUInt8(this.skip(1));
    const description = this.string();
    if (result !== 0) throw failure(`SUMO refused a command: ${description}`);
  }

  /** Passes the result of a subscription to one integer, with which it ends. */
  lastInteger(): number {
    this.#at = this.enter() - 5;
    const type = this.#octets.readUInt8(this.skip(1));
    if (type !== TYPE.integer) throw failure('SUMO could not report a detector');
    return this.integer();
  }

  integer(): number {
    return this.#octets.readInt32BE(this.skip(4));
  }

  string(): string {
    const start = this.skip(this.integer());
    return this.#octets.toString('utf8', start, this.#at);
  }

  value(): Value {
    const type = this.#octets.readUInt8(this.skip(1));
    if (type === TYPE.integer) return this.integer();
    if (type === TYPE.double) return this.#octets.readDoubleBE(this.skip(8));
    if (type === TYPE.string) return this.string();
    if (type === TYPE.strings) return Array.from({ length: this.integer() }, () => this.string());
    throw failure(`SUMO sent a value of the unknown type ${type}`);
  }
}
