/** The elements of an IPDR/XDR document, under the names that IPDR/XDR 3.5.1 clause 3 gives them. */

export const VERSION = 4;
/** Stands for the length of the stream and of each record, which a writer cannot know beforehand (4.1). */
export const INDEFINITE = -1;
export const ELEMENT_TYPES = { RECORDDESC: 1, IPDRREC: 2, DOCEND: 3 } as const;

/** The most octets in the header, in one record, or in all the descriptors together. */
export const MAX_ELEMENT = 4 * 1024 * 1024;

export type IpdrType =
  | 'int'
  | 'unsignedInt'
  | 'long'
  | 'unsignedLong'
  | 'float'
  | 'double'
  | 'hexBinary'
  | 'base64Binary'
  | 'string'
  | 'boolean'
  | 'byte'
  | 'unsignedByte'
  | 'short'
  | 'unsignedShort'
  | 'dateTime'
  | 'ipdr:dateTimeMsec'
  | 'ipdr:dateTimeUsec'
  | 'ipdr:ipV4Addr'
  | 'ipdr:ipV6Addr'
  | 'ipdr:uuid'
  | 'ipdr:macAddress';

/** A long is read as a bigint, and binary as a Uint8Array. Either may be written as text too. */
export type IpdrValue = number | bigint | boolean | string | Uint8Array;

export interface IpdrHeader {
  readonly kind: 'HEADER';
  readonly version?: typeof VERSION;
  readonly ipdrRecorderInfo?: string;
  /** Milliseconds since 1970. */
  readonly startTime: number | bigint;
  readonly defaultNameSpaceURI?: string;
  readonly otherNameSpaces?: readonly { readonly namespaceURI: string; readonly namespaceID: string }[];
  readonly serviceDefinitionURIs?: readonly string[];
  /** A UUID. */
  readonly docId: string;
}

export interface IpdrAttribute {
  readonly name: string;
  /** A number is the identifier of a derived type that 3.5.1 does not name. Its values are those of its base type. */
  readonly type: IpdrType | number;
}

export interface IpdrDescriptor {
  readonly kind: 'RECORDDESC';
  readonly descriptorId: number;
  readonly typeName: string;
  readonly attributes: readonly IpdrAttribute[];
}

export interface IpdrRecord {
  readonly kind: 'IPDRREC';
  readonly descriptorId: number;
  readonly data: Readonly<Record<string, IpdrValue>>;
}

export interface IpdrDocEnd {
  readonly kind: 'DOCEND';
  /** The number of records, or -1 for not counted. A writer counts them itself if this is left out. */
  readonly count?: number;
  /** Milliseconds since 1970. */
  readonly endTime: number | bigint;
}

export type IpdrElement = IpdrHeader | IpdrDescriptor | IpdrRecord | IpdrDocEnd;
