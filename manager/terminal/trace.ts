import { PmppDecoder } from '../../codec/ntcip/pmpp/decoder.ts';
import { toOctets } from '../../codec/text/octets.ts';
import { printable } from '../../codec/text/printable.ts';
import type { Catalog } from '../../mibs/catalog/catalog.ts';
import { Explainer } from '../decode/explainer.ts';
import { type DecodedMessage, plural } from '../decode/model.ts';
import { remarksOn, valueLines } from '../decode/present.ts';
import type { TraceEvent } from '../links/exchange.ts';
import type { Terminal } from './terminal.ts';

const OCTETS_PER_LINE = 32;
const LAYOUTS = ['a', 'b', 'c'] as const;

/** Prints each frame on standard error. Community names are masked, in the hex as well. */
export function tracer(
  terminal: Terminal,
  catalog: Catalog,
  community: string | Uint8Array = 'public',
): (event: TraceEvent) => void {
  const explainer = new Explainer({ catalog });
  explainer.secrets?.remember(typeof community === 'string' ? toOctets(community) : community);
  return (event) => {
    const { direction, time, frame, drop, discarded } = event;
    const message = explain(explainer, event);
    const when = new Date(time).toISOString().slice(11, 23);
    const place = drop === undefined ? '' : ` drop ${drop},`;
    const heading = `${direction === 'sent' ? '>' : '<'} ${when}${place} ${plural(frame.length, 'byte')}: ${message.summary}`;
    const body = [...hexLines(message), ...valueLines(message), ...remarksOn(message)].map((line) => `    ${line}`);
    const lines = [discarded ? `${heading} (not the answer)` : heading, ...body];
    terminal.stderr.write(`${lines.map(printable).join('\n')}\n`);
  };
}

function explain(explainer: Explainer, { frame, message, drop }: TraceEvent): DecodedMessage {
  // The event does not say how a two-octet address is laid out, but only the right layout gives its drop.
  for (const layout of drop === undefined ? [] : LAYOUTS) {
    const [found] = new PmppDecoder({ layout }).push(frame);
    if (found.kind === 'frame' && found.frame.address === drop) return explainer.frame(frame, found);
  }
  if (message.length > 0) return explainer.message(message);
  return explainer.damage(frame, 'a damaged frame', 'the link discarded it');
}

function hexLines({ fields }: DecodedMessage): string[] {
  const octets = fields.flatMap(({ hex }) => (hex ? hex.split(' ') : []));
  return Array.from({ length: Math.ceil(octets.length / OCTETS_PER_LINE) }, (_, line) =>
    octets.slice(line * OCTETS_PER_LINE, (line + 1) * OCTETS_PER_LINE).join(' '),
  );
}
