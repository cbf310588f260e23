/** A comment's place in its thread. `kept` is absent if the comment is left out. */
export interface ThreadNode<Kept> {
  readonly id: string;
  readonly parentId: string | undefined;
  readonly kept?: Kept | undefined;
}

export interface Placed<Kept> {
  readonly kept: Kept;
  readonly parentId: string | undefined;
  /** Whether its own parent is left out, missing, or one of its replies. */
  readonly isMoved: boolean;
}

/**
 * Gives each of a post's comments its nearest ancestor that is kept, in whatever order they come. Only a reply that
 * comes before its parent is held, so a long thread is not.
 */
export class Thread<Kept> {
  /** For each comment that is placed, the parent that its replies get. */
  readonly #anchors = new Map<string, string | undefined>();
  /** The replies that wait, by the id of their parent. */
  readonly #waiting = new Map<string, ThreadNode<Kept>[]>();

  *add(node: ThreadNode<Kept>): Generator<Placed<Kept>> {
    const { parentId } = node;
    if (parentId === undefined || this.#anchors.has(parentId)) return yield* this.#place([node]);
    const siblings = this.#waiting.get(parentId);
    if (siblings) siblings.push(node);
    else this.#waiting.set(parentId, [node]);
  }

  /** Places the replies whose parents never came, and then those in a circle. */
  *end(): Generator<Placed<Kept>> {
    const held = new Map([...this.#waiting.values()].flat().map((node) => [node.id, node]));
    for (const [parentId, replies] of this.#waiting) {
      if (held.has(parentId)) continue;
      this.#waiting.delete(parentId);
      yield* this.#place(replies);
    }
    for (const [parentId] of this.#waiting) {
      const seen = new Set<ThreadNode<Kept>>();
      let node = held.get(parentId)!;
      for (; !seen.has(node); node = held.get(node.parentId!)!) seen.add(node);
      // Only this member of the circle loses its parent.
      const siblings = this.#waiting.get(node.parentId!)!;
      yield* this.#place(siblings.splice(siblings.indexOf(node), 1));
    }
  }

  *#place(queue: ThreadNode<Kept>[]): Generator<Placed<Kept>> {
    for (const { id, parentId: wanted, kept } of queue) {
      const parentId = wanted === undefined ? undefined : this.#anchors.get(wanted);
      this.#anchors.set(id, kept === undefined ? parentId : id);
      if (kept !== undefined) yield { kept, parentId, isMoved: parentId !== wanted };
      for (const reply of this.#waiting.get(id) ?? []) queue.push(reply);
      this.#waiting.delete(id);
    }
  }
}
