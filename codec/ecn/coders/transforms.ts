import { Cursor, failAt, type Span } from '../../asn1/text/cursor.ts';
import { checkCategory } from '../notation/objects.ts';
import { formOf, nonEcn } from '../notation/defined-syntax.ts';
import type { EncodingObject } from '../notation/scope.ts';
import { readWord } from '../notation/values.ts';
import { describeScalar, outside, type Scalar, type Sort } from './scalars.ts';
import { TRANSFORMS, type Transform } from './transform-kinds.ts';

/** A list of transforms, one after another (X.692 24.2). Both ways throw for a value that has no counterpart. */
export interface Chain {
  readonly result: Sort;
  forward(source: Scalar): Scalar;
  backward(result: Scalar): Scalar;
}

/** Unless `oneWay`, it refuses a value that it could not bring back (24.2.8). */
export function chainOf(
  objects: readonly EncodingObject[] = [],
  source: Sort,
  wanted: Sort['kind'],
  at: Span,
  oneWay = false,
): Chain {
  let result = source;
  const steps = objects.map((object) => {
    const step = readTransform(object, result);
    if (!step.backward && !oneWay) failAt(object.span, 'this transform cannot be reversed, as it must be here');
    result = step.result;
    return step;
  });
  if (result.kind !== wanted || result.composite) {
    const given = objects.length === 0 ? 'there are no transforms, and the value is' : 'the transforms give';
    failAt(at, `${given} ${describeSort(result)}, where ${describeSort({ kind: wanted })} is needed`);
  }
  const forward = (value: Scalar): Scalar => steps.reduce((next, step) => step.forward(next), value);
  const backward = (value: Scalar): Scalar => steps.reduceRight((next, step) => step.backward?.(next) ?? next, value);
  if (oneWay || steps.length === 0) return { result, forward, backward };
  return {
    result,
    backward,
    forward(value) {
      const transformed = forward(value);
      const back = backward(transformed);
      if (back === value) return transformed;
      return outside(`the transforms would turn ${describeScalar(value)} into ${describeScalar(back)}`);
    },
  };
}

function readTransform(object: EncodingObject, source: Sort): Transform {
  const { span, scope } = object;
  checkCategory(object, 'transform', span);
  if (formOf(object) === 'NON-ECN-BEGIN') failAt(span, nonEcn(object), 'unsupported');
  const cursor = new Cursor(span);
  cursor.expect('{');
  const name = readWord(cursor, scope, ...Object.keys(TRANSFORMS));
  const { takes, composite, read } = TRANSFORMS[name];
  if (source.kind !== takes || (composite !== undefined && composite !== Boolean(source.composite))) {
    failAt(span, `${name} takes ${describeSort({ kind: takes, composite })}, not ${describeSort(source)}`);
  }
  const transform = read(cursor, scope, source);
  cursor.expect('}');
  if (!source.composite || composite) return transform;
  const { result, forward, backward } = transform;
  const each = (work: (item: Scalar) => Scalar) => (items: Scalar) => (items as readonly Scalar[]).map(work);
  return { result: { ...result, composite: true }, forward: each(forward), backward: backward && each(backward) };
}

function describeSort({ kind, composite }: Sort): string {
  const names = {
    integer: 'an integer',
    boolean: 'a boolean',
    characters: 'a character string',
    character: 'one character',
    bits: 'a bit string',
  };
  return composite ? `a composite, each ${names[kind]}` : names[kind];
}
