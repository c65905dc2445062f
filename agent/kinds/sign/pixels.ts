import * as dms from '../../../mibs/generated/ntcip1203.ts';
import type { Index } from '../../../mibs/model.ts';
import { grid, Refusal, type Registry } from '../../../mibs/registry/index.ts';
import type { PixelFault } from './backend.ts';
import { keptScalar } from './kept.ts';
import type { Sign } from './sign.ts';

const TEST = dms.pixelTestActivation.syntax.labels;
const DETECTION = dms.pixelFailureDetectionType.syntax.labels;

/** By their bits in pixelFailureStatus. */
const FAULTS: readonly PixelFault['fault'][] = ['stuckOn', 'color', 'electrical', 'mechanical', 'stuckOff', 'partial'];

const PIXELS_PER_PIECE = 3200;

function faultsOf({ pixels }: Sign, [detection]: Index): readonly PixelFault[] {
  if (detection === DETECTION.other) return [];
  return detection === DETECTION.pixelTest ? pixels.byTest : pixels.byDisplay;
}

/** NTCIP 1203 5.11.2.4, and pixel service. */
export function servePixels(registry: Registry<Sign>): void {
  registry
    .scalar(dms.pixelFailureTableNumRows, (sign) => sign.pixels.failed.size)
    .scalar(dms.dmsPixelFailureTestRows, (sign) => sign.pixels.byTest.length)
    .scalar(dms.dmsPixelFailureMessageRows, (sign) => sign.pixels.byDisplay.length)
    .scalar(dms.pixelTestActivation, {
      get: ({ backend, pixels }) => backend.testPixels && (pixels.tester.busy ? TEST.test : TEST.noTest),
      check({ backend }, order) {
        if (!backend.testPixels) throw new Refusal('noSuchName', 'this sign cannot test its pixels');
        if (order === TEST.other) throw Refusal.badValue('write test or clearTable');
      },
      set({ pixels }, order) {
        if (order === TEST.test) pixels.test();
        else if (order === TEST.clearTable) pixels.clear();
      },
    });

  for (const object of [dms.vmsPixelServiceDuration, dms.vmsPixelServiceFrequency, dms.vmsPixelServiceTime]) {
    keptScalar<number>(registry, object, {
      get: (sign, stored) => sign.backend.servicePixels && stored,
      check(sign) {
        if (!sign.backend.servicePixels) throw new Refusal('noSuchName', 'this sign has no pixel service');
      },
    });
  }

  const faultAt = (sign: Sign, index: Index): PixelFault => faultsOf(sign, index)[index[1] - 1];
  registry
    .table(grid(DETECTION.messageDisplay, (sign: Sign, index) => faultsOf(sign, index).length))
    .indexes(dms.pixelFailureDetectionType, dms.pixelFailureIndex)
    .column(dms.pixelFailureXLocation, (sign, index) => faultAt(sign, index).x)
    .column(dms.pixelFailureYLocation, (sign, index) => faultAt(sign, index).y)
    .column(dms.pixelFailureStatus, (sign, index) => (1 << FAULTS.indexOf(faultAt(sign, index).fault)) & 0xff);

  registry
    .table(grid(({ face }: Sign) => Math.ceil((face.width * face.height) / PIXELS_PER_PIECE)))
    .indexes(dms.dmsPixelStatusIndex)
    .column(dms.dmsPixelStatus, statusPiece);
}

/** The first pixel is the low bit of the first octet. */
function statusPiece({ face, pixels }: Sign, [piece]: Index): Uint8Array {
  const first = (piece - 1) * PIXELS_PER_PIECE;
  const count = Math.min(PIXELS_PER_PIECE, face.width * face.height - first);
  const map = new Uint8Array(Math.ceil(count / 8));
  for (const pixel of pixels.failed) {
    const bit = pixel - first;
    if (bit >= 0 && bit < count) map[bit >> 3] |= 1 << (bit & 7);
  }
  return map;
}
