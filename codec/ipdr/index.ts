export type {
  IpdrAttribute,
  IpdrDescriptor,
  IpdrDocEnd,
  IpdrElement,
  IpdrHeader,
  IpdrRecord,
  IpdrType,
  IpdrValue,
} from './model.ts';
export { readIpdr } from './reader.ts';
export { type IpdrSizes, measureIpdr } from './sizes.ts';
export { IpdrWriter, writeIpdr } from './writer.ts';
