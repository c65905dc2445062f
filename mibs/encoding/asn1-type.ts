import { enumerated, implicit, integer, objectIdentifier, octetString } from '../../codec/asn1/builder.ts';
import type { Type } from '../../codec/asn1/model.ts';
import type { Syntax } from '../model.ts';
import { rangesOf } from '../syntax.ts';

/**
 * The ASN.1 type that a syntax stands for in OER (NTCIP 1102 2.3.2, 2.3.3, Table 2-3), with the tags of RFC 1155.
 * Named numbers with no range count as ENUMERATED, whose values are the labels.
 */
export function asn1TypeOf(syntax: Syntax): Type {
  const { ranges, sizes, labels } = syntax;
  switch (syntax.base) {
    case 'INTEGER':
      if (ranges) return integer(ranges);
      return labels ? enumerated(labels) : integer();
    case 'OCTET STRING':
    case 'BITS':
      return octetString({ size: sizes });
    case 'OBJECT IDENTIFIER':
      return objectIdentifier();
    case 'IpAddress':
      return application(0, octetString({ size: 4 }));
    case 'Counter':
      return application(1, integer(rangesOf(syntax)));
    case 'Gauge':
      return application(2, integer(rangesOf(syntax)));
    case 'TimeTicks':
      return application(3, integer(rangesOf(syntax)));
    case 'Opaque':
      return application(4, octetString({ size: sizes }));
    case 'Counter64':
      return application(6, integer([0n, 2n ** 64n - 1n]));
  }
}

function application(number: number, type: Type): Type {
  return implicit(number, type, 'APPLICATION');
}
