import type { MibValue, Scalar } from '../../../mibs/model.ts';
import type { Change, Registry } from '../../../mibs/registry/index.ts';
import type { Sign } from './sign.ts';

/** Serves a stored setting whose reading, or very existence, depends on the sign's hardware. */
export function keptScalar<V extends MibValue>(
  registry: Registry<Sign>,
  object: Scalar<V>,
  rules: { get(sign: Sign, stored: V): V | undefined; check(sign: Sign, value: V, change: Change): void },
): void {
  registry.scalar(object, {
    get: (sign) => rules.get(sign, sign.values.get(object)),
    check(sign, value, _, change) {
      rules.check(sign, value, change);
      change.values.put(object, value);
    },
    durable: () => true,
  });
}
