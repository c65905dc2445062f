import { InputError } from '../../codec/errors.ts';
import { octets } from './mutate.ts';
import type { Targets } from './target.ts';

/** A parser that is sound but for one first octet, which the harness has to find. */
const withFault = (fault: () => unknown) => ({
  open: () => ({
    seeds: [Uint8Array.of(1, 2, 3)],
    mutate: octets,
    read(input: Uint8Array) {
      if (input[0] === 0xff) return fault();
      if (input[0] !== 1) throw new InputError('malformed', 'it must begin with 1');
    },
  }),
});

export const TARGETS: Targets = {
  sound: withFault(() => undefined),
  throws: withFault(() => new DataView(new ArrayBuffer(1)).getUint32(0)),
  escapes: withFault(() => new Promise(() => setImmediate(() => JSON.parse('{')))),
  allocates: withFault(() => new Uint8Array(2 ** 24)),
  loops: withFault(() => {
    for (;;);
  }),
  waits: withFault(() => new Promise(() => undefined)),
};
