import type { SignalOutputs } from '../backend.ts';
import { CHANNELS } from '../capacity.ts';
import type { Card, Entry, Lamp } from './card.ts';

/** What the lamps tell road users, as masks of channels. A flashing arrow counts as green. */
export interface Aspects {
  greens: number;
  yellows: number;
  /** Arrows that show a protected turn. */
  turns: number;
  /** Lamps that no head may show. */
  fault?: string;
}

const LAMPS: readonly Lamp[] = ['reds', 'yellows', 'greens'];

export function readAspects(card: Card, outputs: SignalOutputs): Aspects {
  const aspects: Aspects = { greens: outputs.greens, yellows: outputs.yellows, turns: 0 };
  for (let i = 0; i < CHANNELS; i++) {
    const entry = card[i];
    const fault = entry?.vehicle ? readHead(entry, 1 << i, outputs, aspects) : undefined;
    if (fault) aspects.fault ??= `channel ${i + 1} ${fault}`;
  }
  return aspects;
}

function readHead(entry: Entry, mask: number, outputs: SignalOutputs, aspects: Aspects): string | undefined {
  const { flashes, turn, minus } = entry.head;
  const lit = LAMPS.filter((lamp) => outputs[lamp] & mask);
  const flashing = (outputs.flashing ?? 0) & mask;
  const modifierGreen = outputs.greens & entry.modifiers;
  if (lit.length > 1) return 'shows two colours';
  if (modifierGreen && (minus ? lit[0] !== 'reds' : flashing || lit[0] !== (turn === 'green' ? 'greens' : undefined))) {
    return `disagrees with the green of channel ${32 - Math.clz32(modifierGreen)}`;
  }
  if (flashing) {
    if (!flashes || (lit.length > 0 && lit[0] !== flashes.lamp)) return 'flashes a lamp that must be steady';
    aspects.greens = flashes.means === 'greens' ? aspects.greens | mask : aspects.greens & ~mask;
    aspects.yellows = flashes.means === 'yellows' ? aspects.yellows | mask : aspects.yellows & ~mask;
  } else if (lit.length === 0) {
    if (turn !== 'dark' || !(modifierGreen || entry.unseenModifier)) return 'is dark';
    aspects.greens |= mask;
    aspects.turns |= mask;
  } else if (lit[0] === 'greens') {
    if (turn === 'dark') return 'shows its flashing arrow steadily';
    if (turn) aspects.turns |= mask;
  }
  return undefined;
}
