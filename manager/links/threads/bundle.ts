const FIELDS = 3;

/** Datagrams on their way between threads. A message for each would cost more than the socket does. */
export interface Bundle {
  /** For each, the number of its socket, the port of its peer, and where its octets end. */
  readonly numbers: Int32Array;
  readonly hosts: string;
  readonly octets: Uint8Array;
}

type Visit = (socket: number, bytes: Uint8Array, port: number, host: string) => void;

export class Bundler {
  #numbers: number[] = [];
  #hosts: string[] = [];
  #datagrams: Uint8Array[] = [];
  #length = 0;

  get empty(): boolean {
    return this.#hosts.length === 0;
  }

  add(socket: number, bytes: Uint8Array, port: number, host: string): void {
    this.#numbers.push(socket, port, (this.#length += bytes.length));
    this.#hosts.push(host);
    this.#datagrams.push(bytes);
  }

  take(): Bundle {
    const octets = new Uint8Array(this.#length);
    let at = 0;
    for (const bytes of this.#datagrams) {
      octets.set(bytes, at);
      at += bytes.length;
    }
    const bundle = { numbers: Int32Array.from(this.#numbers), hosts: this.#hosts.join(' '), octets };
    [this.#numbers, this.#hosts, this.#datagrams, this.#length] = [[], [], [], 0];
    return bundle;
  }
}

export function unbundle({ numbers, hosts, octets }: Bundle, visit: Visit): void {
  const all = Buffer.from(octets.buffer, octets.byteOffset, octets.length);
  const names = hosts.split(' ');
  for (let i = 0, start = 0; i < names.length; i++) {
    const end = numbers[FIELDS * i + 2];
    visit(numbers[FIELDS * i], all.subarray(start, end), numbers[FIELDS * i + 1], names[i]);
    start = end;
  }
}
