export type { ClimateUnit, Photocell, PixelFault, PowerSupply, Thermometer } from './backend.ts';
export type { SignBackend, SignFace, SignOutput, SignReadings } from './backend.ts';
export { putPermanentFont } from './fonts.ts';
export { signKind } from './kind.ts';
export { putPermanentMessage } from './messages.ts';
export type { Sign } from './sign.ts';
