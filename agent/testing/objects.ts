import { InputError, messageOf } from '../../codec/errors.ts';
import { Catalog } from '../../mibs/catalog/catalog.ts';
import type { MibValue } from '../../mibs/model.ts';
import type { Binding, Host, Instance, Registry } from '../../mibs/registry/index.ts';
import { misfitOf } from '../../mibs/syntax.ts';
import { readValue } from '../config/value.ts';

/** Values by object name or OID. Text may be an enumeration label, an OID, an IP address or the string itself. */
export type ObjectValues = Readonly<Record<string, MibValue>>;

export function instanceNamed<D extends Host>(registry: Registry<D>, name: string): Instance<D> {
  const [head, ...index] = name.split('.');
  // The registry knows a vendor's objects too; the catalog knows more ways to write an index, and can suggest a name.
  const own = registry.entries.find(({ object }) => object.name === head)?.object;
  const oid =
    own && !/[^\d.]/.test(index.join('.')) ? `${own.oid}.${index.join('.') || 0}` : Catalog.builtIn.instance(name).oid;
  const instance = registry.resolve(oid);
  if (!instance) throw new InputError('unknown-object', 'this device does not have it', { object: name });
  return instance;
}

export function bindingsOf<D extends Host>(registry: Registry<D>, values: ObjectValues): (Instance<D> & Binding)[] {
  return Object.entries(values).map(([name, given]) => {
    const instance = instanceNamed(registry, name);
    const { syntax } = instance.entry.object;
    try {
      const value = typeof given === 'string' ? readValue(syntax, given) : given;
      const misfit = misfitOf(syntax, value);
      if (misfit) throw new Error(misfit.reason);
      return { ...instance, value };
    } catch (error) {
      throw new InputError('bad-value', messageOf(error), { object: name });
    }
  });
}
