import { isSfmpOid } from '../../../codec/ntcip/sfmp.ts';
import { snmpTagOf } from '../../../mibs/encoding/snmp.ts';
import { misfitOf } from '../../../mibs/syntax.ts';
import { classOf } from '../../backup/classes.ts';
import type { Sample, Survey } from '../../conformance/survey.ts';
import { isDeviceError, isUnanswered } from '../../links/errors.ts';
import { Skip } from '../../conformance/test-run.ts';

/** One sound instance of each object that holds still: capacities and configuration. Numbers come first. */
export function steadySamples({ samples }: Survey): Sample[] {
  const steady = [...samples.values()]
    .map(([first]) => first)
    .filter(
      ({ object }) =>
        /^(max[A-Z]|globalMax|module|sysDescr)/.test(object.name) || ['database', 'setting'].includes(classOf(object)),
    )
    .filter(({ object, tag, value }) => tag === snmpTagOf(object.syntax) && !misfitOf(object.syntax, value));
  if (steady.length === 0) throw new Skip('the device has no suitable object');
  return steady.sort((a, b) => Number(typeof b.value === 'number') - Number(typeof a.value === 'number'));
}

/** A few of each syntax and width, among those that SFMP can name and a dynamic object may hold. */
export function variedSamples(survey: Survey, most: number): Sample[] {
  const shapes = new Map<string, Sample>();
  for (const sample of steadySamples(survey).filter(({ oid }) => isSfmpOid(oid))) {
    const { base, ranges, sizes, labels } = sample.object.syntax;
    const shape = [base, ranges, sizes, labels !== undefined].join();
    if (!shapes.has(shape) && !(sample.value instanceof Uint8Array && sample.value.length > 32))
      shapes.set(shape, sample);
  }
  if (shapes.size === 0) throw new Skip('the device has no suitable object');
  const stride = Math.ceil(shapes.size / most);
  return [...shapes.values()].filter((_, i) => i % stride === 0);
}

/** Undefined if no answer came. */
export async function unlessSilent<T>(request: Promise<T>): Promise<T | undefined> {
  try {
    return await request;
  } catch (error) {
    if (isUnanswered(error) || isDeviceError(error, 'unconfirmed')) return undefined;
    throw error;
  }
}
