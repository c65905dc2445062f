import { UPER } from './support.ts';

/** A specification of the type `T`, with the bits of some values, worked out by hand. The fuzzer starts from these too. */
export interface Feature {
  types: string;
  definitions: string;
  encodings: string;
  encodes: Record<string, string>;
}

/** The object `t` is applied, and unaligned PER does the rest. */
const feature = (type: string, object: string, encodes: Feature['encodes'], more = '', others = ''): Feature => ({
  types: `T ::= ${type}`,
  definitions: `t #T ::= { ${object} } ${more}`,
  encodings: `{ t ${others} } COMPLETED BY ${UPER}`,
  encodes,
});

const structure = (components: string) => `ENCODE STRUCTURE { ${components} } WITH ${UPER}`;
const fields = (target: string, components: string) => `USE ${target} MAPPING FIELDS WITH { ${structure(components)} }`;
const repeated = (space: string) => `REPETITION-ENCODING { REPETITION-SPACE ${space} }`;
const VARIES = 'SIZE variable-with-determinant';
const ASCII = 'TRANSFORMS {{ CHAR-TO-BITS AS iso10646 SIZE 8 }}';

export const FEATURES: Record<string, Feature> = {
  'a little-endian integer': feature(
    'INTEGER (0..16777215)',
    'ENCODING { ENCODING-SPACE SIZE 3 MULTIPLE OF octet ENCODING reverse-positive-int BIT-REVERSAL reverse-bits-in-units }',
    { 66051: '00000011 00000010 00000001' },
  ),
  'swapped nibbles': feature(
    'OCTET STRING (SIZE (2))',
    `REPETITION-ENCODING { REPETITION-SPACE SIZE 2 MULTIPLE OF octet BIT-REVERSAL reverse-half-units }`,
    { "'1F28'H": '1111 0001 1000 0010' },
  ),
  'bits reversed in each half, throughout the message': feature(
    'INTEGER (0..255)',
    `ENCODE WITH ${UPER}`,
    { 193: '0011 1000' },
    'o #OUTER ::= { BIT-REVERSAL reverse-bits-in-half-units }',
    '| o',
  ),
  'padding of the message to a word': feature(
    'BOOLEAN',
    'ENCODING-SPACE',
    { FALSE: '0 101010101010101' },
    "o #OUTER ::= { PADDING MULTIPLE OF word16 POST-PADDING pattern PATTERN bits:'10'B }",
    '| o',
  ),
  'a justified integer with a transform': feature(
    'INTEGER (-40..23)',
    `ENCODING { ENCODING-SPACE SIZE 8 TRANSFORMS {{ INT-TO-INT negate:value }, { INT-TO-INT increment:23 }}
      ENCODING positive-int VALUE-PADDING JUSTIFIED right:2 POST-PADDING one }`,
    { 23: '000000 11', '-40': '111111 11' },
  ),
  'an enumeration by its numbers': feature(
    'ENUMERATED { a(-1), b(5) }',
    'ENCODING { ENCODING-SPACE SIZE fixed-to-max }',
    {
      a: '1111',
      b: '0101',
    },
  ),
  'an enumeration by a table': feature(
    'ENUMERATED { off, on }',
    `USE #OCTETS (SIZE (1)) MAPPING VALUES { off TO 'A0'H, 1 TO '0B'H } WITH ${UPER}`,
    { off: '10100000', on: '00001011' },
  ),
  'a boolean that is anything but zero': feature(
    'SEQUENCE { a BOOLEAN, b BOOLEAN }',
    structure(`a { ENCODING-SPACE SIZE 4 TRUE-PATTERN different:any FALSE-PATTERN bits:'0000'B },
      b { ENCODING-SPACE TRUE-PATTERN char8:"Y" FALSE-PATTERN bits:'1'B }`),
    { '{ a TRUE, b TRUE }': '0001 01011001', '{ a FALSE, b FALSE }': '0000 1' },
  ),
  'decimal digits of a fixed size': feature(
    'INTEGER (-9..999)',
    `USE #IA5String (SIZE (3)) MAPPING TRANSFORMS {{ INT-TO-CHARS SIZE fixed-to-max PADDING spaces }} WITH { ${ASCII} ${repeated('')} }`,
    { '-7': '00100000 00101101 00110111' },
  ),
  'text that is padded with spaces': feature(
    'IA5String (SIZE (0..3))',
    `${ASCII} ${repeated('SIZE 3 MULTIPLE OF octet VALUE-PADDING JUSTIFIED left:0 POST-PADDING pattern PATTERN char8:" "')}`,
    { '" a"': '00100000 01100001 00100000', '""': '00100000'.repeat(3) },
  ),
  'text backwards, ended by a zero': feature(
    'IA5String',
    `VALUE-REVERSAL TRUE ${ASCII} ${repeated(`${VARIES} DETERMINED BY pattern PATTERN octets:'00'H`)}`,
    { '"ab"': '01100010 01100001 00000000' },
  ),
  'text as octets, by way of composites': feature(
    'IA5String (SIZE (2))',
    `USE #OCTETS (SIZE (2)) MAPPING TRANSFORMS {{ CHARS-TO-COMPOSITE-CHAR }, { CHAR-TO-BITS AS iso10646 SIZE 8 },
      { COMPOSITE-BITS-TO-OCTETS }} WITH ${UPER}`,
    { '"ab"': '01100001 01100010' },
  ),
  'a Manchester code': feature(
    'BIT STRING (SIZE (3))',
    `TRANSFORMS {{ BIT-TO-BITS ZERO-PATTERN bits:'10'B ONE-PATTERN bits:'01'B }} ${repeated('DETERMINED BY not-needed')}`,
    { "'110'B": '01 01 10' },
  ),
  'a length that counts itself, and a count of unused bits': feature(
    'SEQUENCE { b BIT STRING }',
    fields(
      '#S',
      `b { ${repeated(`${VARIES} MULTIPLE OF octet USING n ENCODER-TRANSFORMS {{ INT-TO-INT increment:1 }}
        VALUE-PADDING JUSTIFIED right:0 PRE-PADDING one UNUSED BITS USING u`)} }`,
    ),
    { "{ b '000000001'B }": '00011 111 1111111 000000001', "{ b ''B }": '00001 000' },
    '#S ::= #CONCATENATION { n #INT (0..31), u #INT (0..7), b #BIT-STRING }',
  ),
  'a length round a sequence whose end shows a presence': feature(
    'SEQUENCE { body SEQUENCE { a INTEGER (0..255), b INTEGER (0..255) DEFAULT 7 }, after BOOLEAN }',
    fields(
      '#S',
      `body { ${structure(`b USE-SET OPTIONAL-ENCODING { PRESENCE DETERMINED BY container USING STRUCTURE }
        STRUCTURED WITH { ENCODING-SPACE ${VARIES} MULTIPLE OF octet USING n }`)} }`,
    ),
    { '{ body { a 1 }, after TRUE }': '01 00000001 1', '{ body { a 1, b 0 }, after FALSE }': '10 00000001 00000000 0' },
    `#S ::= #SEQUENCE { n #INT (0..3), body #SEQUENCE { a #INTEGER (0..255), b #INTEGER (0..255) OPTIONAL-ENCODING #OPTIONAL },
      after #BOOLEAN }`,
  ),
  'a determinant in a nested header': feature(
    'SEQUENCE { head SEQUENCE { kind INTEGER (10..11), n INTEGER (0..3) }, body CHOICE { a [7] NULL, b [2] BOOLEAN }, rest OCTET STRING }',
    structure(`body { ${structure(`STRUCTURED WITH { ALTERNATIVE DETERMINED BY field-to-be-used USING head.kind ORDER tag
        DECODER-TRANSFORMS {{ INT-TO-INT mapping:{ { source { 10 }, result 0 }, { source { 11 }, result 1 } } }} }`)} },
      rest { ${repeated(`${VARIES} MULTIPLE OF repetitions DETERMINED BY field-to-be-used USING n`)} }`),
    {
      "{ head { kind 10, n 1 }, body b : TRUE, rest 'FF'H }": '0 01 1 11111111',
      "{ head { kind 11, n 0 }, body a : NULL, rest ''H }": '1 00',
    },
  ),
  'tagged fields in any order, and a list that lasts while its tag does': feature(
    'SET { a [1] BOOLEAN OPTIONAL, b [2] SEQUENCE { items SEQUENCE OF [3] BOOLEAN, end [0] NULL } }',
    `ENCODE STRUCTURE { STRUCTURED WITH { ENCODING-SPACE CONCATENATION ORDER random } }
      WITH { tag | byTag | while } COMPLETED BY ${UPER}`,
    {
      '{ a TRUE, b { items { FALSE, TRUE }, end NULL } }': '01 1 10 11 0 11 1 00',
      '{ b { items { }, end NULL } }': '10 00',
    },
    `tag #TAG ::= { ENCODING-SPACE SIZE 2 EXHIBITS HANDLE "default-handle" AT { 0 | 1 } }
     byTag #OPTIONAL ::= { PRESENCE DETERMINED BY handle }
     while #SEQUENCE-OF ::= { ${repeated(`${VARIES} DETERMINED BY handle`)} }`,
  ),
  'pointers at the head, which also show presence': feature(
    'SEQUENCE { a BOOLEAN OPTIONAL, b BOOLEAN OPTIONAL }',
    'REPLACE OPTIONALS WITH #Pointed ENCODED BY pointed INSERT AT HEAD #Pointer ENCODING-SPACE',
    { '{ a TRUE, b TRUE }': '00000010 00000010 1 0000000 1', '{ b TRUE }': '00000000 00000001 1' },
    `#Pointer ::= #INT (0..255)
     #Pointed {< #V >} ::= #CONCATENATION { value #V OPTIONAL-ENCODING #OPTIONAL }
     pointed {< #V, REFERENCE:p >} #Pointed {< #V >} ::= { ${structure(`value USE-SET OPTIONAL-ENCODING {
       ALIGNED TO ANY octet START-POINTER p MULTIPLE OF octet PRESENCE DETERMINED BY pointer }`)} }`,
  ),
  'a short form where it will do, and otherwise a long one': feature(
    'OCTET STRING',
    'OPTIONS { short, long } WITH { ALTERNATIVE DETERMINED BY handle }',
    { "'FF'H": '0 1 11111111', "'FF00'H": '1 0000010 11111111 00000000' },
    [
      ['short', '#Short', 0, 1],
      ['long', '#Long', 1, 127],
    ]
      .map(
        ([name, form, bit, most]) => `
          ${name} #OCTETS ::= { REPETITION-ENCODING { REPLACE STRUCTURE WITH ${form} ENCODED BY ${name}-form } }
          ${form} {< #V >} ::= #CONCATENATION { form #INT (${bit}), n #INT (0..${most}), value #V }
          ${name}-form {< #V >} ${form} {< #V >} ::= { ${structure(`
            form { ENCODING { ENCODING-SPACE SIZE 1 ENCODING positive-int } },
            value { ${repeated(`${VARIES} MULTIPLE OF octet USING n`)} }
            STRUCTURED WITH { ENCODING-SPACE EXHIBITS HANDLE "default-handle" AT { 0 } AS number:${bit} }`)} }`,
      )
      .join(''),
  ),
  'parameters that are values, objects and sets': feature(
    'SEQUENCE { a INTEGER, b BOOLEAN }',
    structure('a wide {< 3, nibble >}, b either {< { inverted } >}'),
    { '{ a -2, b TRUE }': '111111111110 0' },
    `wide {< INTEGER:n, #CONDITIONAL-INT.&encoding-space-unit:unit >} #INT ::= { ENCODING { ENCODING-SPACE SIZE n MULTIPLE OF unit } }
     either {< #ENCODINGS:Set >} #BOOL ::= { ENCODE WITH Set }
     inverted #BOOLEAN ::= { ENCODING-SPACE TRUE-PATTERN bits:'0'B FALSE-PATTERN bits:'1'B }`,
  ),
  'a value between a tag and a pad': feature(
    'REAL',
    `USE #S MAPPING ORDERED VALUES WITH { ${structure(`value [{ ENCODING-SPACE SIZE 3 }] { ENCODE WITH ${UPER} },
      spare { ENCODING-SPACE SIZE 5 PAD-PATTERN bits:'10'B }`)} }`,
    { 0: '110 00000000 10101' },
    '#S ::= #CONCATENATION { version #INT (3), value [#TAG (6)] #T, spare #PAD }',
  ),
  'a flag before each optional component': {
    types: 'T ::= SEQUENCE { a BOOLEAN OPTIONAL, b INTEGER (0..3) DEFAULT 2 }',
    definitions: `bit #OPTIONAL ::= { REPLACE STRUCTURE WITH #Flagged ENCODED BY flagged }
      #Flagged {< #V >} ::= #CONCATENATION { absent #INT (0..3), value #V OPTIONAL-ENCODING #OPTIONAL }
      flagged {< #V >} #Flagged {< #V >} ::= { ${structure(`value USE-SET OPTIONAL-ENCODING { PRESENCE USING absent
        ENCODER-TRANSFORMS {{ BOOL-TO-INT AS true-zero }, { INT-TO-INT multiply:3 }} }`)} }`,
    encodings: `{ bit } COMPLETED BY ${UPER}`,
    encodes: { '{ a TRUE, b 2 }': '00 1 11', '{ b 1 }': '11 00 01' },
  },
  'a recursive type with a length at each level': {
    types: 'T ::= SEQUENCE OF T',
    definitions: `t #T ::= { REPETITION-ENCODING { REPLACE STRUCTURE WITH #Sized ENCODED BY sized } }
      #Sized {< #V >} ::= #CONCATENATION { n #INTEGER (0..MAX), items #V }
      sized {< #V, #ENCODINGS:Set >} #Sized {< #V >} ::= {
        ENCODE STRUCTURE { items { ${repeated(`${VARIES} MULTIPLE OF octet USING n`)} } } WITH Set }`,
    encodings: `{ t } COMPLETED BY ${UPER}`,
    encodes: { '{ { { } }, { } }': '00000001 00000110 00000001 00000010 00000001 00000000 00000001 00000000' },
  },
  'a class that is renamed in one place': {
    types: 'T ::= SEQUENCE { a BOOLEAN, b U, c BOOLEAN } U ::= SEQUENCE { a BOOLEAN }',
    definitions: `RENAMES #BOOLEAN AS #Wide IN #T EXCEPT #T.c FROM A;
      #Wide ::= #BOOLEAN wide #Wide ::= { ENCODING-SPACE SIZE 4 }`,
    encodings: `{ wide } COMPLETED BY ${UPER}`,
    encodes: { '{ a TRUE, b { a TRUE }, c TRUE }': '0001 1 1' },
  },
  'DER and aligned PER inside one message': feature(
    'SEQUENCE { a BOOLEAN, b SEQUENCE { n INTEGER }, c INTEGER (0..255) }',
    structure('b { ENCODE WITH CER }, c { ENCODE WITH PER-BASIC-ALIGNED }'),
    {
      '{ a TRUE, b { n 5 }, c 3 }': '1 10100001 10000000 10000000 00000001 00000101 00000000 00000000 0000000 00000011',
    },
  ),
  'an open type with a length of its own': feature(
    `SEQUENCE { id C.&id ({ Known }), n INTEGER (0..3), value C.&Type ({ Known }{ @id }) }
       C ::= CLASS { &id INTEGER (0..3) UNIQUE, &Type } Known C ::= { { &id 1, &Type U } } U ::= INTEGER (0..15)`,
    structure(`value { ENCODING-SPACE ${VARIES} MULTIPLE OF nibble DETERMINED BY field-to-be-used USING n }`),
    { '{ id 1, n 1, value U : 9 }': '01 01 1001' },
  ),
};
