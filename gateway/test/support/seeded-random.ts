import { createHash } from 'node:crypto';

/** Gives a function whose `random(n)` is a whole number below n, in an order that the seed fixes. */
export function seededRandom(seed) {
  let drawn = 0;
  return (below) => createHash('md5').update(`${seed} ${drawn++}`).digest().readUInt32BE() % below;
}
