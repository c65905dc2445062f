import type { Coder, CoderOf } from '../asn1/coder.ts';
import { CodingState, fault } from '../asn1/coding-state.ts';
import { listNames } from '../asn1/describe.ts';
import { sameValue } from '../asn1/equality.ts';
import type { Type } from '../asn1/model.ts';
import { resolvePending } from '../asn1/open.ts';
import { defineRule, type Rule } from '../asn1/rule.ts';
import { failAt, type Span } from '../asn1/text/cursor.ts';
import type { Value } from '../asn1/values.ts';
import { InputError } from '../errors.ts';
import { BitReader } from '../per/bit-reader.ts';
import type { BitWriter } from '../per/bit-writer.ts';
import { MAX_OCTETS } from '../per/rules.ts';
import { Applier } from './coders/application.ts';
import { bitsOf, outerPart } from './coders/outer.ts';
import { track } from './coders/progress.ts';
import { readClass } from './notation/classes.ts';
import { readCombined } from './notation/objects.ts';
import { readAll, Specification, type ObjectSet } from './notation/scope.ts';
import { classesOf, nameOf, type Structure } from './notation/structure.ts';

type EcnCoder = Coder<BitWriter, BitReader>;

const MAX_PASSES = 32;

/**
 * The encodings that a schema's own ECN modules define (X.692). Give `compileSchema` the ASN.1, encoding definition and
 * link modules together, and compile a type that the link module encodes.
 */
export const ecn: Rule = {
  name: 'ecn',
  text: false,
  compile(type, ...options) {
    // A dump has a compiler of its own, and each compiler asks for the whole type first.
    const appliers = new WeakMap<CoderOf<BitWriter, BitReader>, Applier>();
    function build(inner: Type, coderOf: CoderOf<BitWriter, BitReader>): EcnCoder {
      const known = appliers.get(coderOf);
      if (known) return known.build(inner);
      const { specification, structure, set, at } = linkOf(type);
      const applier = new Applier(specification, coderOf, at);
      appliers.set(coderOf, applier);
      return outerPart(applier.bare(structure, { set }), set, true);
    }
    return defineRule({ name: 'ecn', text: false, build, encode, decode }).compile(type, ...options);
  },
};

/** What the link module applies to a type (12.2). */
function linkOf({ origin }: Type): { specification: Specification; structure: Structure; set: ObjectSet; at: Span } {
  if (origin?.name === undefined) {
    throw fault('bad-schema', 'ecn needs a named type from a schema that includes a link module (LINK-DEFINITIONS)');
  }
  const specification = new Specification(origin.ecn);
  const [scope, second] = [...specification.scopes.values()].filter(({ module }) => module.links);
  if (!scope) throw fault('bad-schema', 'the schema has no link module (LINK-DEFINITIONS)');
  if (second) failAt(second.module.at, `there is a link module already, ${scope.module.name}`);
  const links = (scope.module.links ?? []).flatMap(({ classes, encodings }) =>
    classes.map((span) => ({ structure: readAll({ span, scope }, readClass), at: encodings })),
  );
  const [link, again] = links.filter(({ structure }) => classesOf(structure)[0] === `${origin.module}.#${origin.name}`);
  if (again) failAt(again.at, `#${origin.name} is given two encodings`);
  if (!link) {
    const encoded = listNames(links.map(({ structure }) => nameOf(structure))) || 'nothing';
    failAt(scope.module.at, `${scope.module.name} has no ENCODE #${origin.name}; it encodes ${encoded}`);
  }
  return { ...link, specification, set: readAll({ span: link.at, scope }, readCombined) };
}

function encode(coder: EcnCoder, value: Value, coding: CodingState, type: Type): Uint8Array {
  const progress = track(coding);
  for (; progress.pass < MAX_PASSES; progress.pass++) {
    Object.assign(progress, { changed: false, faulty: false });
    progress.risks.clear();
    progress.cell.count = coding.items = 0;
    const { bytes } = bitsOf(coder, value, coding);
    if (progress.changed) continue;
    if (progress.faulty) progress.strict = true;
    else if (progress.risks.size === 0 || readsBack(coder, bytes, value, coding, type)) return bytes;
    else {
      const risks = listNames([...progress.risks]);
      throw fault('constraint', `this value has no encoding: a decoder would be misled by ${risks}`);
    }
  }
  throw fault('limit', `the determinants do not settle in ${MAX_PASSES} passes`);
}

/** Only decoding shows whether a pattern, a handle or padding could be taken for something else. */
function readsBack(coder: EcnCoder, bytes: Uint8Array, value: Value, { limits }: CodingState, type: Type): boolean {
  const coding = new CodingState(limits);
  track(coding).checking = true;
  try {
    const decoded = coder.read(readerOf(bytes, coding));
    resolvePending(coding);
    return sameValue(decoded, value, type);
  } catch (error) {
    if (error instanceof InputError && error.code !== 'limit') return false;
    throw error;
  }
}

function decode(coder: EcnCoder, input: Uint8Array, coding: CodingState): Value {
  track(coding);
  return coder.read(readerOf(input, coding));
}

function readerOf(input: Uint8Array, coding: CodingState): BitReader {
  if (input.length > MAX_OCTETS) throw fault('limit', `ECN takes at most ${MAX_OCTETS} octets`);
  return new BitReader(coding, false, input, 0, 8 * input.length);
}
