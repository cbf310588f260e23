/** Numbers from 0 up to 1 that are the same for the same seed. */
export type Random = () => number;

const MODULUS = 2 ** 31 - 1;

export function seededRandom(seed: number): Random {
  let state = ((seed * 1_000_003) % (MODULUS - 1)) + 1;
  return () => (state = (state * 48_271) % MODULUS) / MODULUS;
}

/** One of the last few items, so that writers keep running into each other. */
export function pickRecent<Item>(random: Random, items: readonly Item[]): Item | undefined {
  return items.at(-1 - Math.floor(random() * Math.min(items.length, 8)));
}

export function pick<Item>(random: Random, items: readonly Item[]): Item {
  return items[Math.floor(random() * items.length)]!;
}

export function shuffled<Item>(random: Random, items: readonly Item[]): Item[] {
  const ranked = items.map((item) => ({ item, rank: random() }));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
}
