import { emptyShape, type ObjectShape } from '../../shape/shape.js';
import type { Deferral, Mention, Source } from './collect.js';

/** The deferral that a field waits for: the innermost one that encloses every mention of it. */
export function deferralOf(mentions: readonly Mention[]): Deferral | undefined {
  let common = mentions[0]?.deferral;
  while (common && !mentions.every(({ deferral }) => encloses(common, deferral))) common = common.enclosing;
  return common;
}

/**
 * The selection sets below a field that arrives with `own`. What a deferred fragment adds to a field that comes
 * earlier is still deferred, as a part at the deeper path. A labelled fragment is promised whole at its own path,
 * so what it adds comes early instead.
 */
export function sourcesBelow(mentions: readonly Mention[], own: Deferral | undefined): Source[] {
  return mentions.flatMap(({ node, deferral }) =>
    node.selectionSet ? { set: node.selectionSet, deferral: rebase(deferral, own) } : [],
  );
}

function rebase(deferral: Deferral | undefined, own: Deferral | undefined): Deferral | undefined {
  return !deferral || deferral === own || deferral.label !== undefined
    ? undefined
    : { ...deferral, enclosing: undefined };
}

function encloses(outer: Deferral | undefined, inner: Deferral | undefined): boolean {
  return inner !== undefined && (inner === outer || encloses(outer, inner.enclosing));
}

/** Names the deferred parts of one selection set, and finds each its place in an object's shape. */
export class Parts {
  readonly #names = new Map<Deferral, string>();

  constructor(private readonly nextName: () => string) {}

  nameOf(deferral: Deferral): string {
    const name = this.#names.get(deferral) ?? this.nextName();
    this.#names.set(deferral, name);
    return name;
  }

  shapeOf(object: ObjectShape, deferral: Deferral | undefined): ObjectShape {
    if (!deferral) return object;
    const { deferred } = this.shapeOf(object, deferral.enclosing);
    const part = this.nameOf(deferral);
    const known = deferred.find((other) => other.part === part);
    if (known) return known.shape;
    const shape = emptyShape(object.typeName);
    deferred.push({ part, label: deferral.label, shape });
    return shape;
  }
}
