import { toHex } from '../../codec/text/hex.ts';
import { readLayout, readRings } from '../kinds/signal/dialogs/view.ts';
import { type FaceView, SignFaceReader } from '../kinds/sign/dialogs/face.ts';
import type { KindName, FleetDevice } from '../fleet/model.ts';
import type { Face, Rings } from '../api/shapes.ts';
import { HttpError } from './http.ts';
import { backgroundClient, type LineGate } from './line-gate.ts';
import { numeric } from '../kinds/signal/phase-masks.ts';

const KEEP_MS = 300_000;
/** For a message that shows the time or a temperature. */
const KEEP_FIELDS_MS = 15_000;
const KEEP_FAILURE_MS = 5000;
const FIELD = /\[f\d+(?:,\d+)?\]/gi;
const FIELD_OR_ESCAPE = new RegExp(String.raw`\[\[|${FIELD.source}`, 'gi');

interface Kept<T> {
  /** The polled value that it was read for. */
  readonly key: unknown;
  readonly value: Promise<T>;
  until: number;
}

/** What a picture needs beyond the polls: a signal's rings and a sign's face. All who look share one reading. */
export class Pictures {
  readonly #gate: LineGate;
  readonly #rings = new WeakMap<FleetDevice, Kept<Rings>>();
  readonly #faces = new WeakMap<FleetDevice, Kept<Face>>();
  readonly #readers = new WeakMap<FleetDevice, SignFaceReader>();

  constructor(gate: LineGate) {
    this.#gate = gate;
  }

  rings(device: FleetDevice): Promise<Rings> {
    demand(device, 'signal');
    const pattern = numeric(device.values['coordPatternStatus.0']) ?? undefined;
    return this.#keep(this.#rings, device, pattern, KEEP_MS, async () => {
      const client = backgroundClient(device);
      const layout = await readLayout(client);
      return { rings: await readRings(client, layout, pattern), ringNumbers: layout.ringNumbers };
    });
  }

  face(device: FleetDevice): Promise<Face> {
    const reader = this.#readerOf(device);
    const multi = String(device.readings.message?.value);
    const keepMs = multi.match(FIELD) ? KEEP_FIELDS_MS : KEEP_MS;
    return this.#keep(this.#faces, device, multi, keepMs, async () => faceOf(await reader.current()));
  }

  /** How the sign would draw a message. Nothing is written. */
  async preview(device: FleetDevice, multi: string): Promise<Face> {
    const reader = this.#readerOf(device);
    return faceOf(await this.#gate.pass(device, () => reader.preview(multi)));
  }

  #readerOf(device: FleetDevice): SignFaceReader {
    demand(device, 'sign');
    const reader = this.#readers.get(device) ?? new SignFaceReader(backgroundClient(device));
    this.#readers.set(device, reader);
    return reader;
  }

  #keep<T>(
    store: WeakMap<FleetDevice, Kept<T>>,
    device: FleetDevice,
    key: unknown,
    keepMs: number,
    read: () => Promise<T>,
  ): Promise<T> {
    const { clock } = device.client;
    const old = store.get(device);
    if (old && old.key === key && (clock.now() < old.until || device.state === 'offline')) return old.value;
    const kept = { key, value: this.#gate.pass(device, read), until: Infinity };
    kept.value.then(
      () => (kept.until = clock.now() + keepMs),
      () => (kept.until = clock.now() + KEEP_FAILURE_MS),
    );
    store.set(device, kept);
    return kept.value;
  }
}

function demand(device: FleetDevice, kind: KindName): void {
  if (device.kind !== kind) throw new HttpError(404, `not-a-${kind}`, `the device is not a ${kind}`);
}

function faceOf({ multi, profile, rendered, approximate }: FaceView): Face {
  const texts = rendered.fields.map(({ text }) => text);
  const fonts = profile.fonts.map((font) => ({
    ...font,
    glyphs: Array.from(font.glyphs, ([code, { width, bitmap }]) => [code, { width, bitmap: toHex(bitmap) }] as const),
  }));
  const graphics = profile.graphics.map((graphic) => ({ ...graphic, bitmap: toHex(graphic.bitmap) }));
  const filled = multi.replace(FIELD_OR_ESCAPE, (tag) => (tag === '[[' ? tag : (texts.shift() ?? '')));
  return { multi: filled, approximate, profile: { ...profile, fonts, graphics } };
}
