import fc from 'fast-check';

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';

/** Text that each built-in alphabet and algorithm holds in fewer octets than UTF-8. */
export const TYPED = {
  numeric: '3.14159 -2.5 +17',
  'date-time': '2003-02-24T00:00:00Z',
  hexadecimal: '00FFA0B1C2D3',
  base64: 'bnRjaXAta2l0IGNvZGVjIQ==',
  short: '-32768 32767 1000',
  int: '-2147483648 2147483647',
  long: '-9223372036854775808 9223372036854775807',
  boolean: 'true false false true true false true true true',
  float: '1.5E0 -3.4028235E38 1.0E-1',
  double: '1.7976931348623157E308 -2.5E-300',
  uuid: '6ba7b810-9dad-11d1-80b4-00c04fd430c8',
  'utf-16': '交通信号控制器',
};

const escaped = (special: RegExp) => (text: string) =>
  text.replace(
    special,
    (c) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' })[c] ?? `&#${c.charCodeAt(0)};`,
  );
const characters = fc.constantFrom(...'ab 019-.<>&"\t\n\ré€😀');
const text = fc.oneof(
  fc.string({ unit: characters }),
  fc.string({ unit: characters, maxLength: 400, size: 'max' }),
  fc.constantFrom('007', '1e5', '1E5', '-0', 'QQ==', 'QR==', 'true'),
);
const name = fc.constantFrom('a', 'b', 'p:a', 'q:c', 'xml:lang', 'é', 'n'.repeat(70), 'm'.repeat(330));
const attributes = fc
  .uniqueArray(fc.tuple(name, text.map(escaped(/[&<"\t\n\r]/g))), { selector: ([key]) => key, maxLength: 3 })
  .map((pairs) => pairs.map(([key, value]) => ` ${key}="${value}"`).join(''));
const bindings = fc.constantFrom('', '', ' xmlns="urn:d"', ' xmlns=""', ' xmlns:p="urn:other"');
const { content } = fc.letrec((tie) => ({
  element: fc
    .tuple(name, bindings, attributes, tie('content'))
    .map(([tag, declared, rest, inside]) => `<${tag}${declared}${rest}${inside ? `>${inside}</${tag}>` : '/>'}`),
  item: fc.oneof(
    { maxDepth: 4 },
    text.map(escaped(/[&<>\r]/g)),
    fc.constantFrom('<!--note-->', '<!---->', '<?do it?>', '<?do?>', '<![CDATA[<&]]>'),
    { arbitrary: tie('element'), weight: 3 },
  ),
  content: fc.array(tie('item'), { maxLength: 4 }).map((items) => items.join('')),
}));

/** Documents written as the decoder writes them. */
export const documents = content.map((inside) => `${DECLARATION}<r xmlns:p="urn:p" xmlns:q="urn:q">.${inside}</r>`);

/** Each name and string is sent twice, the second time by an index; the last ones take the longer forms. */
export function manyNames(count: number) {
  const items = Array.from({ length: count }, (_, i) => `<e${i} a${i}="v${i}">t${i}</e${i}>`).join('');
  return `${DECLARATION}<r>${items}${items}</r>`;
}
