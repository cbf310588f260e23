import { hash } from 'node:crypto';

/** Numbers from 0 up to 1, the same for the same seed. */
export function drawsOf(seed) {
  let drawn = 0;
  return () => parseInt(hash('md5', `${seed} ${drawn++}`).slice(0, 12), 16) / 2 ** 48;
}

/** Turns a draw into a rank below `count`, by Zipf's law: the nth is asked for 1/n as often as the first. */
export function zipf(count) {
  let total = 0;
  const reach = Float64Array.from({ length: count }, (_, rank) => (total += 1 / (rank + 1)));
  return (draw) => {
    let [low, high] = [0, count - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (reach[middle] < draw * total) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}
