import type { KindService, PictureSource } from '../../api/kind-service.ts';
import { numeric, textual } from '../../api/values.ts';
import { readLayout, readRings } from './dialogs/view.ts';
import { PHASE_COLUMNS, phaseMask, type Rings, type SignalGlance } from './shapes.ts';

const KEEP_MS = 300_000;

export const signalService: KindService = {
  glance: ({ values, readings }): SignalGlance => [
    textual(readings.mode?.value),
    phaseMask(values, 'Reds'),
    phaseMask(values, 'Yellows'),
    phaseMask(values, 'Greens'),
  ],
  trail: {
    names: PHASE_COLUMNS,
    keepMs: KEEP_MS,
    pick: ({ values }) => PHASE_COLUMNS.map((column) => phaseMask(values, column)),
  },
  pictures: { rings },
};

function rings({ device, client, shared }: PictureSource): Promise<Rings> {
  const pattern = numeric(device.values['coordPatternStatus.0']) ?? undefined;
  return shared(pattern, KEEP_MS, async () => {
    const layout = await readLayout(client);
    return { rings: await readRings(client, layout, pattern), ringNumbers: layout.ringNumbers };
  });
}
