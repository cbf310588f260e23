import { getNamedType, isLeafType } from 'graphql';
import type { Joins } from '../../supergraph/joins.js';
import type { Field } from './wanted.js';

/** Hands out the response keys of one selection set towards subgraphs: the field's name where that is safe. */
export class SourceKeys {
  readonly #holders = new Map<string, string | undefined>();

  constructor(
    private readonly joins: Joins,
    private readonly siblings: (name: string) => boolean,
  ) {}

  take(field: Field, clientKey: string): string {
    const isLeaf = isLeafType(getNamedType(field.type));
    // Types may share a leaf's key. An object's key is never shared, since later fetches find their parents by key
    // alone, and would then fetch for one type what was asked of another.
    const holder = isLeaf && field.args.length === 0 ? `${clientKey} ${String(field.type)}` : undefined;
    // A join may want the same field with other arguments or another selection.
    const isContested = holder === undefined && this.joins.inputNames.has(field.name);
    const isFree = !this.#holders.has(field.name) || (holder !== undefined && this.#holders.get(field.name) === holder);

    let key = field.name;
    if (!isFree || isContested || key in Object.prototype) {
      let suffix = this.#holders.size;
      do key = `${field.name}_${suffix++}`;
      while (this.#holders.has(key) || this.siblings(key) || this.joins.inputNames.has(key));
    }
    this.#holders.set(key, holder);
    return key;
  }
}
