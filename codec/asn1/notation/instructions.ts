import type { Instruction, Type } from '../model.ts';
import { failAt, type Span } from '../text/cursor.ts';
import type { Scope } from './scope.ts';

const JER_KEYWORDS = ['ARRAY', 'BASE64', 'NAME', 'OBJECT', 'TEXT', 'UNWRAPPED'];

/** X.697 13: an instruction replaces any of its category, and NOT removes it. */
function assign(type: Type, instruction: Instruction, at: Span): Type {
  const negated = instruction[0] === 'NOT';
  const keyword = instruction[Number(negated)];
  if (!JER_KEYWORDS.includes(keyword)) failAt(at, `${keyword} is not a JER encoding instruction`);
  const others = (type.jer ?? []).filter(([category]) => category !== keyword);
  return { ...type, jer: negated ? others : [...others, instruction] };
}

/** Instructions for XER do not touch its basic and canonical forms. Any others would change the encoding. */
export function withPrefix(type: Type, rules: string | undefined, instruction: Instruction, at: Span): Type {
  if (rules === undefined) failAt(at, `expected a tag, or an encoding reference as in [JER: ${instruction.join(' ')}]`);
  if (rules === 'JER') return assign(type, instruction, at);
  return rules === 'XER' ? type : failAt(at, `${rules} encoding instructions are not supported`, 'unsupported');
}

/** With what the module's encoding control section assigns to this target (X.697 12). */
export function withTargeted(type: Type, target: string, { module }: Scope): Type {
  return module.jer
    .filter((entry) => entry.target === target)
    .reduce((to, { instruction }) => assign(to, instruction, module.at), type);
}

/** A reference inherits all but NAME (X.697 9.9). */
export function inherited(type: Type): Type {
  return type.jer?.some(([category]) => category === 'NAME')
    ? { ...type, jer: type.jer.filter(([category]) => category !== 'NAME') }
    : type;
}
