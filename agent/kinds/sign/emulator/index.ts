export { EmulatedSign, type EmulatedSignOptions, type SignPart } from './emulated-sign.ts';
