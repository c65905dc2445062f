import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeNeeding, shared } from '../../support/needs.ts';
import { octets, padded, specified, UPER } from './support.ts';

// The annex prints no encodings. The bits here were worked out from its prose and figures, and from clauses 13 to 25.

interface Example {
  /** The sections whose assignments it needs. */
  sections: string[];
  type: string;
  objects: string;
  /** Misprints, and what stands for them. */
  repairs?: [string | RegExp, string][];
  encodes: Record<string, string>;
  refuses?: Record<string, RegExp>;
}

const example = (
  sections: string,
  type: string,
  objects: string,
  encodes: Example['encodes'],
  more: Partial<Example> = {},
) => ({
  sections: sections.split(' '),
  type,
  objects,
  encodes,
  ...more,
});

const EARLY_BRACE: [RegExp, string] = [/(SIZE variable-with-determinant)\s*}/, '$1'];
const UNCLOSED_FLAG: [RegExp, string] = [/(logical:not[\s}]*)/g, 'logical:not } } } }\n'];
const PROFILES = { '{ 1, 2, 31 }': '0 00 00001 0 00 00010 1 00 11111' };

const EXAMPLES: Example[] = [
  ...[1, 2, 3].map((n) => example('1.1', 'Married', `marriedEncoding-${n}`, { TRUE: '1', FALSE: '0' })),
  example(
    '1.2',
    'EvenPositiveInteger',
    'evenPositiveIntegerEncoding',
    { 10: '00000001 00000101' },
    { refuses: { 7: /turn 7 into 6/ } },
  ),
  example('1.2', 'EvenNegativeInteger', 'evenNegativeIntegerEncoding', { '-4': '00000001 11111110' }),
  example('1.3', 'Altitude', 'integerRightAlignedEncoding', { 258: '00000001 00000010', 65535: '1'.repeat(16) }),
  example('1.4', 'IntegerWithHole', 'integerWithHoleEncoding', {
    '-256': '00000000000',
    32: '00100000000',
    1056: '10100000000',
  }),
  example('1.5', 'PositiveInteger', 'positiveIntegerEncoding', {
    5: '00000101',
    255: '11111111',
    256: '00000001 00000000',
  }),
  example('1.5', 'NegativeInteger', 'negativeIntegerEncoding', { '-1': '11111111', '-129': '11111111 01111111' }),
  example(
    '1.6',
    'PositiveIntegerBCD',
    'positiveIntegerBCDEncoding',
    { 42: '0100 0010 1111', 0: '0000 1111' },
    { repairs: [["'1001'B }}", "'1001'B }}}"]] },
  ),
  example(
    '1.7',
    'Fax',
    'faxEncoding',
    { "'1011'B": '1011 00000000', "''B": '00000000' },
    { refuses: { "'10'B": /misled by the pattern/ } },
  ),
  example(
    '1.8',
    'BinaryFile',
    'binaryFileEncoding',
    { "'A500'H": '10100101 00000000', "''H": '' },
    { repairs: [EARLY_BRACE] },
  ),
  example(
    '1.9',
    'Password',
    'passwordEncoding',
    { '"A z"': '0010110 0000000 1001001', '"AAAAAAA"': '0010110'.repeat(7) },
    { repairs: [EARLY_BRACE], refuses: { '"AAAAAAA "': /end of a container/ } },
  ),
  example(
    '1.10 1.5',
    'CharacterStringToBit',
    'characterStringToBitEncoding',
    { '"THIRD"': '10', '"SECOND"': '01' },
    { repairs: [['(0..2),', '(0..2)']] },
  ),
  example(
    '1.11 1.8',
    'Sequence1',
    'sequence1Encoding',
    {
      "{ a TRUE, b 5, c 'FF'H }": '1 00000001 00000101 1111111 11111111',
      "{ a FALSE, c '0F'H }": '0 1111111 00001111',
    },
    { repairs: [EARLY_BRACE], refuses: { "{ a FALSE, b 1, c ''H }": /b: a gives the presence as FALSE/ } },
  ),
  ...[/(choiceEncoding)/, /(?<=MyEncodings[^]*)(choiceEncoding)/].map((which) =>
    example(
      '1.12',
      'Choice',
      'choiceEncoding-1',
      { 'boolean : TRUE': '001 1', 'integer : 2': '011 00000001 00000010', 'string : "a"': '101 00000001 1100001' },
      { repairs: [[which, '$1-1']] },
    ),
  ),
  example(
    '1.13',
    'Sequence2',
    'sequence2Encoding',
    { '{ a TRUE, b CONTAINING { a 9, b TRUE } }': '1 1001 1 000' },
    { repairs: [['{containerEncoding}', '{sequence3Encoding}']] },
  ),
  example(
    '2.1',
    'NormallySmallValues',
    'normallySmallValuesEncoding-1',
    { 63: '0 111111', 64: '1 0000000000', 1000: '1 1110101000' },
    { repairs: [['Struct-1', 'Struct']] },
  ),
  // PER gives the #CHOICE its index, and then the tag's own object sends the tag.
  example('2.2 2.1', 'NormallySmallValues', 'normallySmallValuesEncoding-2', {
    5: '0 0 000101',
    64: '1 1 00000001 00000000',
  }),
  example(
    '2.3',
    'SparseEvenlyDistributedValueSet',
    'sparseEvenlyDistributedValueSetEncoding',
    { 2: '000', 16: '111' },
    { repairs: [[/Encoding\s+Sparse/, 'Encoding #Sparse']] },
  ),
  example(
    '2.4 2.3',
    'SparseEvenlyDistributedValueSet',
    'sparseEvenlyDistributedValueSetEncoding-2',
    { 4: '001', 16: '111' },
    { repairs: [[/Encoding\s+Sparse/, 'Encoding #Sparse']] },
  ),
  example('2.5', 'SparseUnevenlyDistributedValueSet', 'sparseUnevenlyDistributedValueSetEncoding', {
    3: '001',
    8: '100',
    11: '101',
  }),
  example(
    '2.6',
    'ConditionalPresenceOnValue',
    'conditionalPresenceOnValueEncoding',
    {
      '{ a 0, b 10, c TRUE, d FALSE }': '000 1001 1 0',
      '{ a 1, b 1 }': '001 0000',
      '{ a 4, b 2, d TRUE }': '100 0001 1',
    },
    {
      repairs: [[/(c BOOLEAN OPTIONAL)([^]*d BOOLEAN OPTIONAL)/, '$1,$2 }']],
      refuses: { '{ a 1, b 1, d TRUE }': /presence/ },
    },
  ),
  example(
    '2.7',
    'ConditionalPresenceOnExternalCondition',
    'conditionalPresenceOnExternalConditionEncoding',
    {},
    { refuses: { '{ a TRUE }': /is-a-present .* NON-ECN-BEGIN is not supported/ } },
  ),
  example(
    '2.8',
    'EnclosingStructureForList',
    'enclosingStructureForListEncoding',
    { '{ list { 1, 2, 2 } }': '0 00011 011', [`{ list { ${Array(33).fill(2)} } }`]: `1 0000000001 ${'1'.repeat(33)}` },
    { repairs: [['#NT', '#INT']] },
  ),
  example(
    '2.9',
    'EqualLengthLists',
    'equalLengthListsEncoding',
    { '{ list1 { TRUE, FALSE }, list2 { 1, 2 } }': '0000000010 10 01' },
    { refuses: { '{ list1 { TRUE }, list2 { } }': /list2: aux-length gives the count as 1, but it is 0/ } },
  ),
  example('2.10', 'EnclosingStructureForChoice', 'enclosingStructureForChoiceEncoding', {
    '{ choice frequent2 : TRUE }': '11 1',
    '{ choice common1 : 2 }': '001 1',
    '{ choice rare1 : TRUE }': '0001 1',
    '{ choice rare3 : 2 }': '00001 1',
  }),
  example(
    '2.11',
    'Version1Message',
    'version1MessageEncoding',
    { '{ ie-1 TRUE, ie-2 20 }': '1 10100' },
    { repairs: [['{< OUTER >}', '{< OUTER >} }']] },
  ),
  example(
    '4.2',
    'ProfileIndication',
    'profileIndicationEncoding',
    {
      "{ { more-bit FALSE, reserved '00'B, protocol-Profile-ID 1 }, { more-bit TRUE, reserved '01'B, protocol-Profile-ID 2 } }":
        '0 00 00001 1 01 00010',
    },
    { repairs: [UNCLOSED_FLAG], refuses: { '{ }': /cannot be empty/ } },
  ),
  example('4.3 4.2', 'ProfileIndication2', 'profileIndication2Encoding', PROFILES, { repairs: [UNCLOSED_FLAG] }),
  example('4.4 4.3', 'ProfileIndication2', 'sequence-of-encoding | pad-encoding', PROFILES, {
    repairs: [UNCLOSED_FLAG],
  }),
];

/** D.5.6 repeats D.5.5 in place of this. */
const UNTIL_THE_END = `octet-aligned-seq-of-until-end-of-container #REPETITION ::= { REPETITION-ENCODING {
  ALIGNED TO NEXT octet REPETITION-SPACE SIZE variable-with-determinant DETERMINED BY container USING OUTER } }`;

describeNeeding(['shared'], 'the examples of X.692 annex D', () => {
  const text = readFileSync(shared('standards', 'ISO-8825-3-ECN.ru.txt'), 'utf8').replace(/\*\*|```/g, '');
  const annex = text.slice(text.lastIndexOf('## Приложение D'));

  /** The notation of a section, without its prose and comments. */
  function notationOf(section: string) {
    const [first, second] = section.split('.').map(Number);
    const heading = (number: string) => annex.search(new RegExp(`^[# ]*D\\.${number.replace('.', '\\.')} `, 'm'));
    const end = heading(`${first}.${second + 1}`);
    return annex
      .slice(heading(section), end < 0 ? heading(`${first + 1}`) : end)
      .replace(/(--|[–—]).*?(--|[–—](?=\s*[},])|$)/gm, '')
      .replace(/^.*\p{Script=Cyrillic}.*$/gmu, '');
  }

  /** Its ASN.1 and its ECN. The implicitly generated structures that it prints are left out. */
  function assignmentsOf(sections: string[], repairs: Example['repairs'] = []) {
    const notation = repairs.reduce(
      (all, [wrong, right]) => all.replace(wrong, right),
      sections.map(notationOf).join('\n'),
    );
    const all = notation.split(
      /\n(?= *(?:#?[A-Z][\w-]* *(?:\{<[^>]*>\} *|#ENCODINGS *)?|[a-z][\w-]*\s*(?:\{<[^>]*>\}\s*)?#[\w-]+ *)::=)/,
    );
    const types = all.filter((each) => /^\s*[A-Z][\w-]* ::=/.test(each));
    const generated = (each: string) => types.some((type) => each.trim().startsWith(`#${type.trim().split(' ')[0]} `));
    return [types, all.filter((each) => each.includes('::=') && !types.includes(each) && !generated(each))].map(
      (part) => part.join('\n'),
    );
  }

  it.each(EXAMPLES)('encode $type with $objects', ({ sections, type, objects, repairs, encodes, refuses = {} }) => {
    const [types, definitions] = assignmentsOf(sections, repairs);
    const { codec, value, encode } = specified(types, definitions, `{ ${objects} } COMPLETED BY ${UPER}`, type);
    for (const [notation, bits] of Object.entries(encodes)) {
      expect(encode(notation)).toBe(padded(bits));
      expect(codec.decode(octets(bits))).toEqual(value(notation));
    }
    for (const [notation, reason] of Object.entries(refuses)) expect(() => encode(notation)).toThrow(reason);
  });

  it('let a version 1 decoder pass over what later versions add (D.2.11)', () => {
    const [types, definitions] = assignmentsOf(['2.11'], [['{< OUTER >}', '{< OUTER >} }']]);
    const { codec } = specified(
      types,
      definitions,
      `{ version1MessageEncoding } COMPLETED BY ${UPER}`,
      'Version1Message',
    );
    expect(codec.decode(octets('1 00011 11 10101010 11111111'))).toEqual({ 'ie-1': true, 'ie-2': 3 });
  });

  it('encode the legacy protocol of D.5', () => {
    const types = /BEGIN([^]*)END/.exec(notationOf('5.1'))![1];
    const printed = ['5.2', '5.3', '5.4', '5.5'].map(notationOf).join('\n') + UNTIL_THE_END;
    // As printed, the alternatives are encoded WITH nothing but PER (17.5.10), and message1Encoding is never reached.
    const definitions = printed.replace(`WITH ${UPER}`, `WITH { message1Encoding } COMPLETED BY ${UPER}`);
    const set = `{ legacyProtocolMessagesEncoding | message1Encoding } COMPLETED BY ${UPER}`;
    const message = (fields: string) => `{ message-id message1, messages message1 : { a 5, ${fields} } }`;
    const whole = message(`b-flag TRUE, c-len 2, b { b1 e2, b2 TRUE, b3 3 },
      c { { c1 '1010'B, c2 1024 }, { c1 '0001'B, c2 1 } }, d { { d1 TRUE, d2 f1, d3 2 } }`);
    const rest = '10 1 0 11 00  1010 10000000000 0001 00000000001 00  1 001 010';
    // As printed, USE-SET leaves the presence of d to PER, which spends a bit on it. The figure has no such bit.
    const byEnd = 'OPTIONAL-ENCODING { PRESENCE DETERMINED BY container USING OUTER }';
    for (const [edm, bits, short] of [
      [
        printed,
        `00000000 1 1 101 1 010 10 1 11 010 1010 10000000000 0001 00000000001 00001 1 001 010`,
        '00000000 0 0 101 0 000 000',
      ],
      [definitions, `00000000 1 101 1 010 ${rest}`, '00000000 0 101 0 000'],
      [definitions.replace(/OPTIONAL-ENCODING\s+USE-SET/, byEnd), `00000000 101 1 010 0 ${rest}`, '00000000 101 0 000'],
    ]) {
      const { codec, value, encode } = specified(types, edm, set, 'LegacyProtocolMessages');
      for (const [notation, expected] of [
        [whole, bits],
        [message('b-flag FALSE, c-len 0, c { }'), short],
        ['{ message-id message3, messages message3 : { } }', '00000010'],
      ]) {
        expect(encode(notation)).toBe(padded(expected));
        expect(codec.decode(octets(expected))).toEqual(value(notation));
      }
    }
    const { encode } = specified(types, definitions, set, 'LegacyProtocolMessages');
    expect(() => encode(message('b-flag FALSE, c-len 1, c { }'))).toThrow(/c-len gives the count as 1, but it is 0/);
    expect(() => encode('{ message-id message2, messages message3 : { } }')).toThrow(/message-id gives the index/);
  });
});
