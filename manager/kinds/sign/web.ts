import { toHex } from '../../../codec/text/hex.ts';
import type { KindService, PictureSource } from '../../api/kind-service.ts';
import { textual } from '../../api/values.ts';
import type { Client } from '../../client/client.ts';
import { type FaceView, SignFaceReader } from './dialogs/face.ts';
import type { Face, SignGlance } from './shapes.ts';

const KEEP_MS = 300_000;
/** For a message that shows the time or a temperature. */
const KEEP_FIELDS_MS = 15_000;
const FIELD = /\[f\d+(?:,\d+)?\]/gi;
const FIELD_OR_ESCAPE = new RegExp(String.raw`\[\[|${FIELD.source}`, 'gi');

export const signService: KindService = {
  glance: ({ readings }): SignGlance => [textual(readings.message?.value), textual(readings.errors?.value)],
  pictures: { face, preview },
  describeCommand,
};

function describeCommand(command: object): string | undefined {
  if ('show' in command) return `show ${String(command.show)}`;
  return 'blank' in command ? 'blank the sign' : undefined;
}

function face({ device, shared, once }: PictureSource): Promise<Face> {
  const multi = String(device.readings.message?.value);
  const keepMs = multi.match(FIELD) ? KEEP_FIELDS_MS : KEEP_MS;
  return shared(multi, keepMs, async () => faceOf(await once(faceReader).current()));
}

/** How the sign would draw a message. Nothing is written. */
async function preview({ read, once }: PictureSource, parameter: (name: string) => string): Promise<Face> {
  const multi = parameter('multi');
  return faceOf(await read(() => once(faceReader).preview(multi)));
}

function faceReader(client: Client): SignFaceReader {
  return new SignFaceReader(client);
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
