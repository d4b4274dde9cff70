import forge from 'node-forge';

const { asn1 } = forge;
const { Class, Type } = asn1;

export type Asn1 = forge.asn1.Asn1;

const primitive = (type: number, content: string): Asn1 => asn1.create(Class.UNIVERSAL, type, false, content);

export const sequence = (...items: Asn1[]): Asn1 => asn1.create(Class.UNIVERSAL, Type.SEQUENCE, true, items);
export const set = (...items: Asn1[]): Asn1 => asn1.create(Class.UNIVERSAL, Type.SET, true, items);
export const oid = (dotted: string): Asn1 => primitive(Type.OID, asn1.oidToDer(dotted).getBytes());
export const octets = (bytes: Buffer): Asn1 => primitive(Type.OCTETSTRING, bytes.toString('latin1'));
export const utf8 = (text: string): Asn1 => primitive(Type.UTF8, Buffer.from(text).toString('latin1'));
export const bmp = (text: string): Asn1 => primitive(Type.BMPSTRING, text);
export const TRUE = primitive(Type.BOOLEAN, '\xff');
export const NULL = primitive(Type.NULL, '');

export function integer(value: number | Buffer): Asn1 {
  return primitive(
    Type.INTEGER,
    typeof value === 'number' ? asn1.integerToDer(value).getBytes() : value.toString('latin1'),
  );
}

export function bits(bytes: Buffer, unused = 0): Asn1 {
  return primitive(Type.BITSTRING, String.fromCharCode(unused) + bytes.toString('latin1'));
}

/** RFC 5280, 4.1.2.5: dates before 2050 have two-digit years. */
export function time(at: number): Asn1 {
  const date = new Date(at);
  return date.getUTCFullYear() < 2050
    ? primitive(Type.UTCTIME, asn1.dateToUtcTime(date))
    : primitive(Type.GENERALIZEDTIME, asn1.dateToGeneralizedTime(date));
}

/** `[tag]`: explicit around a value, implicit around bytes. */
export function tagged(tag: number, content: Asn1 | Buffer): Asn1 {
  return Buffer.isBuffer(content)
    ? asn1.create(Class.CONTEXT_SPECIFIC, tag, false, content.toString('latin1'))
    : asn1.create(Class.CONTEXT_SPECIFIC, tag, true, [content]);
}

export const toDer = (value: Asn1): Buffer => Buffer.from(asn1.toDer(value).getBytes(), 'latin1');
export const fromDer = (der: Buffer): Asn1 => asn1.fromDer(der.toString('latin1'));
export const childrenOf = (value?: Asn1): Asn1[] => (Array.isArray(value?.value) ? value.value : []);
export const bytesOf = (value?: Asn1): Buffer =>
  Buffer.from(typeof value?.value === 'string' ? value.value : '', 'latin1');
