import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Frame } from '../../../../codec/multi/paint.ts';
import { type RenderedMessage, renderMulti } from '../../../../codec/multi/render.ts';
import { fromHex } from '../../../../codec/text/hex.ts';
import { type Resource, useLoaded } from '../../../widgets/resource.ts';
import { devicePath, getJson } from '../../../widgets/service.ts';
import { useSize } from '../../../widgets/size.ts';
import type { Face } from '../shapes.ts';

/** A face that is laid out, and ready to draw. */
export interface Drawable {
  readonly source: string;
  readonly approximate: boolean;
  readonly width: number;
  readonly height: number;
  readonly rendered: RenderedMessage;
}

/** Below this many screen pixels to one of the sign's, there is no room to draw each as a lamp. */
const MIN_LAMP_PX = 3;
const MIN_FRAME_MS = 50;

export function useFace(name: string, multi: string | null, delayMs = 0): Resource<Drawable> {
  return useLoaded((old) => loadFace(devicePath(name, 'face'), old), [name, multi], { everyMs: 15_000, delayMs });
}

/** An unchanged face stays the same object, so that its pages do not start again. */
export async function loadFace(path: string, old?: Drawable): Promise<Drawable> {
  const face = await getJson<Face>(path);
  const source = JSON.stringify(face);
  if (source === old?.source) return old;
  const { multi, profile, approximate } = face;
  const fonts = profile.fonts.map((font) => ({
    ...font,
    glyphs: new Map(font.glyphs.map(([code, glyph]) => [code, { ...glyph, bitmap: fromHex(glyph.bitmap) }])),
  }));
  const graphics = profile.graphics.map((graphic) => ({ ...graphic, bitmap: fromHex(graphic.bitmap) }));
  const { width, height } = profile;
  return { source, approximate, width, height, rendered: renderMulti(multi, { ...profile, fonts, graphics }) };
}

/** One page held still or, with no page given, the message as it runs. */
export function FaceCanvas({ face, page, label }: { face: Drawable; page?: number; label?: string }): VNode {
  const [canvas, size] = useSize<HTMLCanvasElement>();
  const pitch = Math.ceil((size.width * devicePixelRatio) / face.width);
  useEffect(() => {
    const element = canvas.current;
    if (!element || pitch === 0) return undefined;
    if (page !== undefined) return paint(element, face.rendered.pages[page].draw(), pitch);
    const began = performance.now();
    let timer: ReturnType<typeof setTimeout> | undefined;
    const turn = (): void => {
      const { frame, steadyMs } = face.rendered.frameAt(performance.now() - began);
      paint(element, frame, pitch);
      if (Number.isFinite(steadyMs)) timer = setTimeout(turn, Math.max(steadyMs, MIN_FRAME_MS));
    };
    turn();
    return () => clearTimeout(timer);
  }, [face, page, pitch]);
  return (
    <canvas ref={canvas} class="face" style={{ '--aspect': face.width / face.height }} role="img" aria-label={label} />
  );
}

function paint(canvas: HTMLCanvasElement, { width, height, rgb }: Frame, pitch: number): void {
  const context = canvas.getContext('2d');
  if (!context) return;
  const lamps = pitch >= MIN_LAMP_PX;
  const image = new ImageData(width, height);
  for (let i = 0; i < width * height; i++) {
    // An unlit lamp is faintly there, as on the road.
    for (let part = 0; part < 3; part++) image.data[4 * i + part] = Math.max(rgb[3 * i + part], lamps ? 26 : 0);
    image.data[4 * i + 3] = 255;
  }
  const scale = lamps ? pitch : 1;
  Object.assign(canvas, { width: width * scale, height: height * scale });
  context.putImageData(image, 0, 0);
  if (!lamps) return;
  context.imageSmoothingEnabled = false;
  context.drawImage(canvas, 0, 0, width, height, 0, 0, canvas.width, canvas.height);
  context.globalCompositeOperation = 'destination-in';
  context.fillStyle = context.createPattern(lampMask(pitch), 'repeat') ?? '#000';
  context.fillRect(0, 0, canvas.width, canvas.height);
}

function lampMask(pitch: number): HTMLCanvasElement {
  const mask = Object.assign(document.createElement('canvas'), { width: pitch, height: pitch });
  const context = mask.getContext('2d');
  context?.arc(pitch / 2, pitch / 2, 0.46 * pitch, 0, 2 * Math.PI);
  context?.fill();
  return mask;
}
