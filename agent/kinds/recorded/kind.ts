import { InputError } from '../../../codec/errors.ts';
import { NULL_OID } from '../../../mibs/oid.ts';
import { Device } from '../../device/device.ts';
import type { KindEntry } from '../entry.ts';

/** Any device at all, from a recording of it. It has no hardware, and no objects until it is opened. */
export const entry: KindEntry<Device, object> = {
  name: 'recorded',
  identity: { title: 'recorded device', node: NULL_OID, standards: [] },
  serve: () => undefined,
  factorySettings: () => undefined,
  create: (context) => new Device(context),
  emulate: () => ({}),
  async open({ from, mibs = [] }, warn) {
    if (from === undefined)
      throw new InputError('bad-option', 'a recorded device needs its file: give --from, or "from"');
    const [{ loadCatalog }, { describeProblem }, { readRecording }, { RecordedRegistry }] = await Promise.all([
      import('../../../mibs/catalog/load.ts'),
      import('../../../mibs/smi/model.ts'),
      import('./read.ts'),
      import('./registry.ts'),
    ]);
    const catalog = await loadCatalog(mibs, {
      onProblem: (problem) => problem.severity === 'error' && warn(describeProblem(problem)),
    });
    const recording = readRecording(from, catalog, warn);
    return { ...entry, ownRegistry: (factory) => new RecordedRegistry(recording, catalog, mibs.length > 0, factory) };
  },
};
