import type { Ref, Shape, Signature, Types } from './types.ts';

/** `given`: the kit gives such a value to a program, so it may gain members. `taken`: a program wrote it. */
type Way = 'given' | 'taken';

const reverse = (way: Way): Way => (way === 'given' ? 'taken' : 'given');
const isAbsence = (ref: Ref) => ref === 'undefined' || ref === 'null';

/** What the controller passes to its own parts at each step. No export names these types, and no program steps a part. */
const isBetweenParts = (text: string) => /^\.controller\.\w+\..*\(parameter/.test(text);

function widened(ref: Ref) {
  if (typeof ref === 'number') return ref;
  return /^"/.test(ref) ? 'string' : /^-?\d+$/.test(ref) ? 'number' : ref;
}

/**
 * What a program written for `before` would miss in `now`. The compiler cannot say: to it, a class with a private
 * field never equals its earlier self, and a member added to a result is as bad as one added to the options.
 */
export function typeBreaks(before: Types, now: Types): string[] {
  const results = new Map<string, string[]>();
  const choices = ({ shapes }: Types, ref: Ref) => (typeof ref === 'number' && shapes[ref].union) || [ref];
  const under = (step: string, breaks: string[]) => breaks.map((text) => step + text);

  /** Nothing if any candidate will do, or else the faults of the nearest. */
  function best<T>(candidates: T[], breaksOf: (candidate: T) => string[], none: string) {
    let nearest: string[] | undefined;
    for (const candidate of candidates) {
      const breaks = breaksOf(candidate);
      if (breaks.length === 0) return [];
      if (!nearest || breaks.length < nearest.length) nearest = breaks;
    }
    return nearest ?? [none];
  }

  function compare(old: Ref, fresh: Ref, way: Way): string[] {
    if (old === '?' || fresh === '?' || old === 'never' || (old === 'void' && way === 'given')) return [];
    const [olds, freshes] = [choices(before, old), choices(now, fresh)];
    const shapes = freshes.filter((ref) => typeof ref === 'number');
    const breaks = olds.flatMap((one) => {
      if (typeof one === 'number') return best(shapes, (other) => compareOnce(one, other, way), ' is of another type');
      if (freshes.includes(one) || freshes.includes(widened(one))) return [];
      if (way === 'given' && isAbsence(one)) return [];
      if (way === 'taken' && (fresh === 'void' || (one === 'void' && freshes.includes('undefined')))) return [];
      return [` can no longer be ${one}`];
    });
    // A result may gain labels and variants, but not another sort of value.
    const isNewSort = (ref: Ref) => typeof ref === 'string' && !olds.map(widened).includes(widened(ref));
    const gained = way === 'given' ? freshes.filter(isNewSort) : [];
    return [...breaks, ...gained.map((ref) => ` may now be ${ref}`)];
  }

  function compareOnce(old: number, fresh: number, way: Way) {
    const key = `${old} ${fresh} ${way}`;
    if (!results.has(key)) {
      // A type that holds itself is sound unless another part is not.
      results.set(key, []);
      results.set(key, compareShapes(before.shapes[old], now.shapes[fresh], way).slice(0, 20));
    }
    return results.get(key)!;
  }

  function compareShapes(old: Shape, fresh: Shape, asked: Way): string[] {
    const way = old.made ? 'given' : asked;
    if (old.name || fresh.name) {
      const [from, to] = way === 'given' ? [fresh.name, old.name] : [old.name, fresh.name];
      const fits = from === to || `Readonly${from}` === to || (to === 'Iterable' && /Array|Set/.test(`${from}`));
      if (!fits) return [` was ${old.name ?? 'an object'} and is ${fresh.name ?? 'an object'}`];
      return old.of!.flatMap((ref, i) => under(`<${i}>`, compare(ref, fresh.of![i] ?? 'never', way)));
    }
    const [olds, freshes] = [old.members!, fresh.members!];
    const breaks = Object.entries(olds).flatMap(([name, [ref, optional]]) => {
      if (!Object.hasOwn(freshes, name)) return [`.${name} is gone`];
      if (way === 'taken' && optional && !freshes[name][1]) return [`.${name} is now required`];
      return under(`.${name}`, compare(ref, freshes[name][0], way)).filter((text) => !isBetweenParts(text));
    });
    for (const [name, [, optional]] of Object.entries(way === 'taken' ? freshes : {})) {
      if (!optional && !Object.hasOwn(olds, name)) breaks.push(`.${name} is new and required`);
    }
    for (const sort of ['call', 'construct'] as const) {
      for (const one of old[sort] ?? []) {
        breaks.push(...best(fresh[sort] ?? [], (other) => compareSignatures(one, other, way), ` has no ${sort}`));
      }
    }
    return breaks;
  }

  function compareSignatures(old: Signature, fresh: Signature, way: Way) {
    const breaks = old.parameters.flatMap(([ref], i) => {
      const at = `(parameter ${i + 1})`;
      return fresh.parameters[i] ? under(at, compare(ref, fresh.parameters[i][0], reverse(way))) : [`${at} is gone`];
    });
    fresh.parameters.forEach(([, mark], i) => {
      const wasRequired = old.parameters[i]?.length === 1;
      if (way === 'given' && !mark && !wasRequired) breaks.push(`(parameter ${i + 1}) is now required`);
    });
    return [...breaks, ...under('()', compare(old.result, fresh.result, way))];
  }

  return Object.entries(before.exports).flatMap(([name, ref]) => {
    if (!(name in now.exports)) return [`${name} is gone`];
    // Programs write backends and options, whether or not a signature leads to the type.
    const way = / type \w*(Backend|BackendModule|Options)$/.test(name) ? 'taken' : 'given';
    return under(name, compare(ref, now.exports[name], way));
  });
}
