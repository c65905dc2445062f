// Unaligned PER and OER written in ECN, with no built-in set, for types without extensions and lengths below 16K.

const number = (size: string, more = '') => `ENCODING-SPACE SIZE ${size} ${more} ENCODING positive-int`;
const FROM_LOWER_BOUND = 'TRANSFORMS {{ INT-TO-INT subtract:lower-bound }}';
const counted = (unit: string) => `SIZE variable-with-determinant MULTIPLE OF ${unit} USING length`;
const replace = (structure: string, object: string) => `REPLACE STRUCTURE WITH ${structure} ENCODED BY ${object}`;

/** An object for a structure that puts a length before its parameter. */
const prefixed = (name: string, structure: string, value: string) =>
  `${name} {< #V, #ENCODINGS:Set >} ${structure} {< #V >} ::= { ENCODE STRUCTURE { value ${value} } WITH Set }`;

const items = (name: string, structure: string, transforms = '') =>
  prefixed(name, structure, `{ ${transforms} REPETITION-ENCODING { REPETITION-SPACE ${counted('repetitions')} } }`);

const integer = (name: string, rest: string) =>
  prefixed(name, '#WithLength', `{ ENCODING { ENCODING-SPACE ${counted('octet')} ${rest} } }`);

/** A size that is fixed is not sent. */
const sized = (name: string, otherwise: string, transforms = '', alignment = '') => `
  ${name} ::= { ${transforms} REPETITION-ENCODINGS {
    { IF fixed-size ${alignment} REPETITION-SPACE DETERMINED BY not-needed }, ${otherwise} } }`;

const common = (alignment: string) => `
  #WithLength {< #V >} ::= #CONCATENATION { length #Length, value #V }
  #Length ::= #INT (0..16383)
  ${integer('signed', 'ENCODING twos-complement')}
  null #NULL ::= { ENCODING-SPACE SIZE fixed-to-max }
  plain #CONCATENATION ::= { ENCODING-SPACE }
  sequence #SEQUENCE ::= {
    REPLACE OPTIONALS WITH #Maybe ENCODED BY maybe INSERT AT HEAD #Flag ${alignment} ENCODING-SPACE
    CONCATENATION ALIGNMENT none }
  #Flag ::= #BOOL
  flag #Flag ::= { ENCODING-SPACE SIZE 1 }
  #Maybe {< #V >} ::= #CONCATENATION { value #V OPTIONAL-ENCODING #OPTIONAL }
  maybe {< #V, REFERENCE:flag, #ENCODINGS:Set >} #Maybe {< #V >} ::= {
    ENCODE STRUCTURE { value USE-SET OPTIONAL-ENCODING { PRESENCE USING flag } } WITH Set }
  Rules #ENCODINGS ::= {
    null | plain | sequence | flag | boolean | integer | enumerated | length | octets | list | choice | text | More }`;

const SEVEN_BITS = 'TRANSFORMS {{ CHAR-TO-BITS AS iso10646 SIZE fixed-to-max }}';

/** For a CHOICE of three or four alternatives, and sizes that are fixed, unbounded or from 0 to 5. */
export const UPER_IN_ECN = `${common('')}
  More #ENCODINGS ::= { small | bits }
  boolean #BOOLEAN ::= { ENCODING-SPACE SIZE 1 }
  small #INT ::= { ENCODING { ${number('fixed-to-max', FROM_LOWER_BOUND)} } }
  enumerated #ENUMERATED ::= small
  integer #INTEGER ::= { ENCODINGS {
    { IF unbounded-or-no-lower-bound ${replace('#WithLength', 'signed')} },
    { IF semi-bounded-with-negatives ${replace('#WithLength', 'offset')} },
    { IF semi-bounded-without-negatives ${replace('#WithLength', 'offset')} },
    { ELSE ${number('fixed-to-max', FROM_LOWER_BOUND)} } } }
  ${integer('offset', `${FROM_LOWER_BOUND} ENCODING positive-int`)}
  length #Length ::= {
    USE #BITS MAPPING TO BITS { 0..127 TO '00'H..'7F'H, 128..16383 TO '8080'H..'BFFF'H }
    WITH { REPETITION-ENCODING { REPETITION-SPACE DETERMINED BY not-needed } } }
  #WithSmallLength {< #V >} ::= #CONCATENATION { length #INT (0..5), value #V }
  ${items('few', '#WithSmallLength')} ${items('many', '#WithLength')}
  ${items('fewLetters', '#WithSmallLength', SEVEN_BITS)} ${items('manyLetters', '#WithLength', SEVEN_BITS)}
  ${['octets #OCTET-STRING', 'bits #BIT-STRING', 'list #SEQUENCE-OF']
    .map((name) =>
      sized(
        name,
        `{ IF ub-with-zero-lb ${replace('#WithSmallLength', 'few')} }, { ${replace('#WithLength', 'many')} }`,
      ),
    )
    .join('')}
  text #IA5String ::= { REPETITION-ENCODINGS {
    { IF test-upper-bound equal-to 5 ${replace('#WithSmallLength', 'fewLetters')} }, { ${replace('#WithLength', 'manyLetters')} } } }
  choice #CHOICE ::= { ${replace('#WithIndex', 'indexed')} }
  #WithIndex {< #V >} ::= #CONCATENATION { index #INT (0..3), value #V }
  ${prefixed('indexed', '#WithIndex', '{ ALTERNATIVE USING index }')}
`;

const OCTET = 'ALIGNED TO NEXT octet';

const fixedOctets = [1, 2, 4, 8].map((n) => [n, BigInt(8 * n)] as const);

/** For a CHOICE with textual tags below 63. */
export const OER_IN_ECN = `${common(OCTET)}
  More #ENCODINGS ::= { quantity | byte | tag }
  boolean #BOOLEAN ::= { ${OCTET} ENCODING-SPACE SIZE 8 TRUE-PATTERN octets:'FF'H FALSE-PATTERN octets:'00'H }
  byte #INT ::= { ENCODING { ${OCTET} ${number('8')} } }
  enumerated #ENUMERATED ::= byte
  integer #INTEGER ::= { ENCODINGS {
    ${fixedOctets.map(
      ([n, bits]) => `{ IF-ALL { test-upper-bound, bounded-without-negatives } { less-than } { ${1n << bits} }
      ${OCTET} ${number(`${n} MULTIPLE OF octet`)} }`,
    )},
    { IF test-lower-bound greater-than-or-equal-to 0 ${replace('#WithLength', 'unsigned')} },
    ${fixedOctets.map(
      ([n, bits]) => `{ IF-ALL { test-lower-bound, test-upper-bound } { greater-than-or-equal-to, less-than }
      { -${1n << (bits - 1n)}, ${1n << (bits - 1n)} } ${OCTET} ENCODING-SPACE SIZE ${n} MULTIPLE OF octet }`,
    )},
    { ${replace('#WithLength', 'signed')} } } }
  ${integer('unsigned', 'ENCODING positive-int')}
  length #Length ::= {
    USE #Forms MAPPING DISTRIBUTION { 0..127 TO short, REMAINDER TO long }
    WITH { ENCODE STRUCTURE {
      long-form { ENCODE STRUCTURE {
        length { ENCODING { ${number('8')} VALUE-PADDING JUSTIFIED left:1 PRE-PADDING one } },
        long { ENCODING { ENCODING-SPACE ${counted('octet')} ENCODING positive-int } }
        STRUCTURED WITH { ${OCTET} ENCODING-SPACE EXHIBITS HANDLE "form" AT { 0 } AS bits:'1'B } } }
      STRUCTURED WITH { ALTERNATIVE DETERMINED BY handle HANDLE "form" } } WITH { short } } }
  #Forms ::= #ALTERNATIVES { short #Short, long-form #CONCATENATION { length #INT, long #INT } }
  #Short ::= #INT (0..127)
  short #Short ::= { ENCODING { ${OCTET} ${number('8')} EXHIBITS HANDLE "form" AT { 0 } AS bits:'0'B } }
  ${items('many', '#WithLength')} ${items('letters', '#WithLength', 'TRANSFORMS {{ CHAR-TO-BITS AS iso10646 SIZE 8 }}')}
  ${sized('octets #OCTET-STRING', `{ ${replace('#WithLength', 'many')} }`, '', OCTET)}
  text #IA5String ::= { REPETITION-ENCODING { ${replace('#WithLength', 'letters')} } }
  list #SEQUENCE-OF ::= { REPETITION-ENCODING { ${replace('#WithQuantity', 'quantified')} } }
  #WithQuantity {< #V >} ::= #CONCATENATION { length #Quantity, value #V }
  #Quantity ::= #INT (0..MAX)
  quantity #Quantity ::= { ENCODING { ${replace('#WithLength', 'unsigned')} } }
  ${items('quantified', '#WithQuantity')}
  choice #CHOICE ::= { ALTERNATIVE DETERMINED BY handle }
  tag #TAG ::= {
    ${OCTET} ENCODING-SPACE SIZE 8 VALUE-PADDING JUSTIFIED left:2 PRE-PADDING pattern PATTERN bits:'10'B
    EXHIBITS HANDLE "default-handle" AT { 2..7 } }`;
