/** FNV-1a, with a final mix so that the low bits depend on the whole text. */
export function hash(text) {
  let value = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) value = Math.imul(value ^ text.charCodeAt(at), 0x01000193);
  return mix(value);
}

function mix(value) {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return (value ^ (value >>> 16)) >>> 0;
}

/** Random choices in an order that the seed, which is any text, fixes. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = hash(seed);
  }

  below(limit) {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return mix(this.#state) % limit;
  }

  /** Both ends are included. */
  between(low, high) {
    return low + this.below(high - low + 1);
  }

  chance(probability) {
    return this.below(10_000) < probability * 10_000;
  }

  /** Gives undefined for an empty list. */
  pick(items) {
    return items.length > 0 ? items[this.below(items.length)] : undefined;
  }

  /** Up to `count` different items, in a random order. */
  sample(items, count) {
    const left = [...items];
    return Array.from({ length: Math.min(count, left.length) }, () => left.splice(this.below(left.length), 1)[0]);
  }

  times(low, high, make) {
    return Array.from({ length: this.between(low, high) }, (_, index) => make(index));
  }
}
