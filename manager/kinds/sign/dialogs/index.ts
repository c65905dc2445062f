export type { UploadResult } from './assets.ts';
export { SignError, type SignErrorCode } from './errors.ts';
export { type FaceView, SignFaceReader } from './face.ts';
export { deleteFont, downloadFont, type FontEntry, listFonts, uploadFont } from './fonts.ts';
export { deleteGraphic, downloadGraphic, type GraphicEntry, listGraphics, uploadGraphic } from './graphics.ts';
export { activateMessage, type ActivateOptions, blankSign, showMessage, type ShowOptions } from './show.ts';
export { listMessages, type Slot, type StoredMessage } from './slots.ts';
export { readSignStatus, SIGN_STATUS_OBJECTS, signMeasurements, type SignStatus, signStatusOf } from './status.ts';
export { storeMessage, type StoreOptions, type StoreResult } from './store.ts';
export { readBrightness, setBrightness, type SignBrightness } from './brightness.ts';
export {
  type FallbackChanges,
  type FallbackMessage,
  type Fallbacks,
  readFallbacks,
  setFallbacks,
} from './fallbacks.ts';
export { readMakerStatus } from './maker.ts';
export { type AssetOutcome, type MessageAssets, uploadMessageAssets } from './message-assets.ts';
export { readPhotocells, readSignPower, type SignPhotocells, type SignPower } from './parts.ts';
export { type FailedPixel, type PixelReport, readPixelFailures, testPixels } from './pixels.ts';
export { resetSign } from './reset.ts';
export { readTimeLeft, setTimeLeft } from './time-left.ts';
