import { X509Certificate } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compileSchema } from '../../../codec/asn1/notation/schema.ts';
import { ber, cer, der } from '../../../codec/ber/index.ts';
import { jer } from '../../../codec/jer/index.ts';
import { toHex } from '../../../codec/text/hex.ts';
import { cxer } from '../../../codec/xer/index.ts';
import { describeNeeding } from '../../support/needs.ts';

const FOLDER = '/usr/share/ca-certificates/mozilla';

describeNeeding([FOLDER], "Debian's certificate authorities", () => {
  const schema = compileSchema(readFileSync(new URL('certificate.asn', import.meta.url), 'utf8'));
  const type = schema.type('Certificate');
  const codec = der.compile(type);
  const certificates = readdirSync(FOLDER).map((name) => new X509Certificate(readFileSync(join(FOLDER, name))));

  it('decode to what OpenSSL sees in them, and encode to the same DER', () => {
    expect(certificates.length).toBeGreaterThan(50);
    const constraints = der.compile(schema.type('BasicConstraints'));
    for (const { raw, serialNumber, validTo, subject } of certificates) {
      const value = codec.decode(raw);
      const { serial, validity, extensions } = value.signed;
      const end = new Date(validTo).toISOString().replace(/\.\d+|\D/g, '') + 'Z';
      const basic = extensions?.find(({ id }) => id === '2.5.29.19');
      expect(BigInt(serial), subject).toBe(BigInt(`0x${serialNumber}`));
      expect([{ utc: end.slice(2) }, { generalized: end }], subject).toContainEqual(validity.until);
      if (basic) expect(constraints.decode(basic.value).authority, subject).toBe(true);
      expect(toHex(codec.encode(value)), subject).toBe(toHex(raw));
    }
  });

  it.each([ber, cer, cxer, jer])('come back from $name to the same DER', (rule) => {
    const other = rule.compile(type);
    for (const { raw, subject } of certificates) {
      expect(toHex(codec.encode(other.decode(other.encode(codec.decode(raw))))), subject).toBe(toHex(raw));
    }
  });
});
