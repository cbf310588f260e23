import type { ImageType } from '../store/tables.js';

// How each format begins, in hexadecimal: its signature, and the name of the first thing that must follow it.
const BEGINNINGS: [ImageType, RegExp][] = [
  ['image/png', /^89504e470d0a1a0a0000000d49484452/],
  ['image/jpeg', /^ffd8ff[c-f]/],
  ['image/webp', /^52494646.{8}57454250565038(20|4c|58)/],
];

/** The type of an image by its content, whatever its sender calls it. */
export function imageTypeOf(content: Uint8Array): ImageType | undefined {
  const beginning = Buffer.from(content.subarray(0, 16)).toString('hex');
  return BEGINNINGS.find(([, pattern]) => pattern.test(beginning))?.[0];
}
