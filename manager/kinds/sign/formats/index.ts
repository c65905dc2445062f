export { parseBdf } from './bdf.ts';
export { decodeImage } from './image.ts';
