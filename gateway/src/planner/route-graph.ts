import { NOT_DEFERRED, type DeferGroup, type Selection } from '../operation/selection.js';
import type { Joins } from '../supergraph/joins.js';
import {
  newGoal,
  newPosition,
  originIdOf,
  type Goal,
  type Origin,
  type Position,
  type Route,
  type RouteFinder,
} from './routes.js';
import { isReachable } from './stages.js';

/** Walks an operation from the root down, and makes a goal of each selected field on each type that it can meet. */
export class RouteGraph {
  /** For a position, the selections on types that only some of its origins can return. */
  readonly unresolvable = new Map<Position, Map<string, Selection[]>>();
  /** The goals that every plan must meet. They bring in the fields above them, and their inputs. */
  readonly leaves: Goal[] = [];

  constructor(
    private readonly finder: RouteFinder,
    private readonly joins: Joins,
  ) {}

  /** Pauses after each field, so that the caller can share the event loop. */
  *build(rootType: string, selections: readonly Selection[]): Generator<void> {
    const root = newPosition([], [rootType], false, undefined);
    const queue = [{ positions: [root], selections, deferGroup: NOT_DEFERRED }];
    for (const level of queue) {
      for (const [order, selection] of level.selections.entries()) {
        const goals: Goal[] = [];
        for (const position of level.positions) {
          for (const goal of yield* this.#select(position, selection, order, level.deferGroup)) goals.push(goal);
        }
        const { children, deferGroup, namedType: type } = selection;
        if (!this.joins.isComposite(type)) for (const goal of goals) this.leaves.push(goal);
        else queue.push({ positions: this.#positionsBelow(goals, type), selections: children, deferGroup });
      }
      // The objects are due with their field, even when all that is selected on them is deferred or answered by the gateway.
      for (const position of level.positions) {
        if (position !== root && !position.selected.some(({ deferGroup }) => deferGroup === level.deferGroup))
          this.leaves.push(this.finder.presence(position, level.deferGroup));
      }
    }
  }

  *#select(position: Position, selection: Selection, order: number, parentGroup: DeferGroup): Generator<void, Goal[]> {
    const { deferGroup } = selection;
    const isForAllTypes = [...position.types].every((type) => selection.types.has(type));
    const goals: Goal[] = [];
    for (const type of selection.types) {
      if (!position.types.has(type)) {
        this.#noteUnresolvable(position, type, selection);
        continue;
      }
      let routes = this.finder.routesTo(position, type, selection.name, isForAllTypes);
      if (deferGroup !== parentGroup) routes = ownFetchesOf(routes, this.joins);
      const goal = newGoal(position, type, selection, deferGroup, order, routes);
      if (!isReachable(goal)) throw new Error(`No subgraph can resolve ${type}.${selection.name} as it is selected.`);
      goals.push(goal);
      yield;
    }
    if (
      goals.length > 1 &&
      position.origins.every((origin) => goals.some((goal) => this.#isUnidentified(origin, goal)))
    )
      throw new Error(
        `Each subgraph that returns these objects has the key field "${selection.name}" as @external on one of their types.`,
      );
    position.selected.push(...goals);
    return goals;
  }

  /**
   * Whether the goal is a key field that the origin leaves to another subgraph, with no other key to get there. Where that
   * holds of every origin, their answers would be pieced together with nothing to show that they mean the same entity.
   */
  #isUnidentified({ subgraph }: Origin, { type, call, routes }: Goal): boolean {
    const { subgraphs, fields } = this.joins.type(type);
    const keys = subgraphs.get(subgraph)?.keys ?? [];
    return (
      keys.some((key) => key.some(({ name }) => name === call?.name)) &&
      fields.get(call?.name ?? '')?.subgraphs.get(subgraph)?.isExternal === true &&
      routes.every(({ access }) => access.kind === 'origin' && access.subgraph !== subgraph)
    );
  }

  #noteUnresolvable(position: Position, type: string, selection: Selection): void {
    if (selection.name === '__typename' || !position.origins.some((origin) => origin.possibleTypes.has(type))) return;
    const byType = this.unresolvable.get(position) ?? new Map<string, Selection[]>();
    this.unresolvable.set(position, byType.set(type, [...(byType.get(type) ?? []), selection]));
  }

  /**
   * Goals whose objects can come from the same subgraphs share one position. That keeps the number of positions from
   * multiplying with the types of every interface on the way down.
   */
  #positionsBelow(goals: readonly Goal[], selectedType: string): Position[] {
    const alike = new Map<string, Goal[]>();
    for (const goal of goals) {
      goal.routes = goal.routes.filter(({ access }) => isReachable(access));
      const likeness = [this.finder.namedTypeOf(goal), ...new Set(goal.routes.map(originIdOf).sort())].join('\n');
      if (!alike.get(likeness)?.push(goal)) alike.set(likeness, [goal]);
    }
    return [...alike.values()].map((parents) =>
      this.finder.positionBelow(parents, this.joins.type(selectedType).isAbstract),
    );
  }
}

/** A deferred field would hold up its object if they came in one fetch, so it gets a fetch of its own wherever it can. */
function ownFetchesOf(routes: readonly Route[], joins: Joins): Route[] {
  const own = routes.filter(({ access }) => access.kind !== 'origin' && isReachable(access));
  return routes.filter(({ access, field, inherited }) => {
    if (access.kind !== 'origin' || own.length === 0) return true;
    // The fields below an object may be reachable through this subgraph alone.
    const isComposite = field !== undefined && joins.isComposite(field.namedType);
    return isComposite && (inherited.length > 0 || own.every((route) => route.access.subgraph !== access.subgraph));
  });
}
