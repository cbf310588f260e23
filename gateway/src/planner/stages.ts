/**
 * What is known of the earliest stage at which something can be had. The fetches that can start at once are stage 1, and
 * a fetch that needs the data of stage n is stage n + 1.
 */
export interface Staged {
  /** No earlier stage will do. */
  notBefore: number;
  /** Set once it is known exactly. */
  stage: number | undefined;
}

/** A goal is met by any one of its routes, and an access needs all of its goals. */
type Node = Goal | Access;

interface Goal extends Staged {
  readonly routes: readonly { readonly access: Access }[];
}

interface Access extends Staged {
  readonly kind: string;
  readonly needs: () => readonly Goal[];
}

/** What needs more sequential fetches than this counts as unreachable. That ends the search where keys need one another. */
const MAX_STAGES = 64;

/** The fewest sequential fetches that can bring a goal or open an access. It is infinite if none can. */
export function earliestStage(node: Node): number {
  while (node.stage === undefined && node.notBefore <= MAX_STAGES) search(node, node.notBefore);
  return node.stage ?? Infinity;
}

export function isReachable(node: Node): boolean {
  return earliestStage(node) < Infinity;
}

export function isReadyBy(node: Node, stage: number): boolean {
  while (node.stage === undefined && node.notBefore <= stage) search(node, node.notBefore);
  return node.stage !== undefined && node.stage <= stage;
}

/**
 * Tests whether the node is ready at its lower bound, and raises the bound if it is not. Each fetch asks for its needs
 * one stage earlier, so the recursion ends even on a circle, and a node is searched at most once for each stage.
 */
function search(node: Node, stage: number): void {
  let next = Infinity;
  if ('routes' in node) {
    for (const { access } of node.routes) {
      if (isReadyBy(access, stage)) return void (node.stage ??= stage);
      next = Math.min(next, access.stage ?? access.notBefore);
    }
  } else {
    const delay = node.kind === 'origin' ? 0 : 1;
    const late = node.needs().find((need) => !isReadyBy(need, stage - delay));
    if (!late) return void (node.stage ??= stage);
    next = (late.stage ?? late.notBefore) + delay;
  }
  node.notBefore = Math.max(node.notBefore, next);
}
