import { arrivesBy, NOT_DEFERRED, type DeferGroup, type FieldCall } from '../operation/selection.js';
import type { FieldSet, SubgraphField } from '../supergraph/joins.js';
import type { Access, EntityFetch, Goal, Position, Route } from './routes.js';
import { earliestStage, isReadyBy } from './stages.js';

/** A selection set in the making: the top of a fetch, or the part of some fetches that lies at one position. */
export interface Scope {
  readonly id: number;
  /** The first access that was opened in it. The others have the same kind, position and subgraph. */
  readonly access: Access;
  readonly deferGroup: DeferGroup;
  /** By response key. */
  readonly fields: Map<string, PlacedField>;
  /** For the top of an entity fetch, what is sent for each type. */
  readonly sent: Map<string, EntityFetch[]>;
  /** For the top of a fetch, the scopes that bring its inputs. For any other, the scopes that hold it. */
  readonly sources: Set<Scope>;
  readonly dependents: Scope[];
  /** The stage at which its data arrives, and the latest at which it may. */
  stage: number;
  deadline: number;
}

export interface PlacedField {
  readonly call: FieldCall;
  order: number;
  readonly byType: Map<string, { readonly field: SubgraphField; readonly scopes: Set<Scope> }>;
}

/** The fetches that a choice would add to the plan: for each position, the subgraphs. */
type NewFetches = ReadonlySet<PossibleFetch>;

interface PossibleFetch {
  readonly position: Position;
  readonly subgraph: string;
  /** The scopes that have been opened for it. */
  readonly scopes: Scope[];
  /** Set while the fields of a defer group are placed, if one of them cannot do without this fetch. */
  unavoidableFor: DeferGroup | undefined;
  coverage: number | undefined;
}

const NO_FETCHES: NewFetches = new Set();

/**
 * Chooses a route for each field. The slowest field sets a deadline, so the plan has the fewest sequential fetches that
 * are possible. Within it, each field takes the route that adds the fewest fetches, and no choice is taken back.
 */
export class FieldPlacer {
  /** The scopes that are the top of a fetch. */
  readonly fetches: Scope[] = [];
  readonly #opened = new Map<Access, Scope[]>();
  readonly #possible = new Map<Position, Map<string, PossibleFetch>>();
  /** By deadline. They hold until the plan changes. */
  readonly #estimates = new Map<Access, NewFetches[]>();
  readonly #unavoidables = new Map<Access, NewFetches[]>();
  #scopeCount = 0;

  /** Pauses after each field, so that the caller can share the event loop. */
  *place(leaves: readonly Goal[]): Generator<void> {
    const groups = new Map<DeferGroup, Goal[]>([[NOT_DEFERRED, []]]);
    for (const goal of leaves) {
      const group = goal.deferGroup ?? NOT_DEFERRED;
      if (!groups.get(group)?.push(goal)) groups.set(group, [goal]);
    }

    for (const [group, goals] of groups) {
      const deadline = goals.reduce((latest, goal) => Math.max(latest, earliestStage(goal)), 0);
      for (const goal of goals) {
        for (const fetch of this.#unavoidable(goal, deadline)) fetch.unavoidableFor = group;
        yield;
      }
      this.#estimates.clear();
      for (const goal of hardestFirst(goals)) {
        this.#placeGoal(goal, deadline, group);
        yield;
      }
    }
  }

  /** Gives the scope that holds the goal's field. `below` is a scope to put inside the field. */
  #placeGoal(goal: Goal, deadline: number, neededFor: DeferGroup, below?: Scope): Scope {
    const { call, type, order } = goal;
    const { access, field } = this.#choose(goal, deadline, neededFor).route;
    const scope = this.#open(access, goal, deadline, goal.deferGroup ?? neededFor);
    if (!call || !field) return scope;

    const placed: PlacedField = scope.fields.get(call.key) ?? { call, order, byType: new Map() };
    const ofType = placed.byType.get(type) ?? { field, scopes: new Set() };
    scope.fields.set(call.key, placed);
    placed.byType.set(type, ofType);
    placed.order = Math.min(placed.order, order);
    if (below) ofType.scopes.add(below);
    return scope;
  }

  #open(access: Access, goal: Goal, deadline: number, group: DeferGroup): Scope {
    let scope = this.#findOpened(access, goal, deadline, group);
    if (scope) return hurry(scope, deadline);

    const needs = access.needs();
    let sources: Scope[];
    if (access.kind === 'origin') {
      const inner = (scope = this.#newScope(access, needs[0]?.deferGroup ?? group));
      sources = needs.map((need) => this.#placeGoal(need, deadline, group, inner));
    } else {
      sources = hardestFirst(needs).map((need) => this.#placeGoal(need, deadline - 1, group));
      const stage = sources.reduce((latest, source) => Math.max(latest, source.stage + 1), 1);
      scope =
        this.#joinable(access, goal, stage, deadline, group).find((each) => !leadsTo(each, sources)) ??
        this.#newFetch(access, group);
      if (access.kind === 'entities') scope.sent.set(goal.type, [...(scope.sent.get(goal.type) ?? []), access]);
    }

    for (const source of sources) link(source, scope);
    this.#opened.set(access, [...(this.#opened.get(access) ?? []), scope]);
    this.#estimates.clear();
    return hurry(scope, Math.min(deadline, scope.deadline), true);
  }

  #findOpened(access: Access, goal: Goal, deadline: number, group: DeferGroup): Scope | undefined {
    // What the client deferred must not ride on an earlier fetch, which it would hold up. An input may.
    const mustBeOwn = access.kind !== 'origin' && goal.deferGroup !== undefined;
    return this.#opened
      .get(access)
      ?.find(
        (scope) =>
          scope.stage <= deadline && (mustBeOwn ? scope.deferGroup === group : arrivesBy(scope.deferGroup, group)),
      );
  }

  /** The fetches to the same subgraph at the same position that could also carry an access which is ready at `stage`. */
  #joinable(access: Access, goal: Goal, stage: number, deadline: number, group: DeferGroup): Scope[] {
    if (access.kind !== 'entities') return [];
    return this.#possibleFetch(access).scopes.filter(
      (scope) =>
        scope.deferGroup === group &&
        scope.stage <= deadline &&
        stage <= scope.deadline &&
        canShareFetch(scope, access, goal.type),
    );
  }

  #choose(goal: Goal, deadline: number, neededFor: DeferGroup): { route: Route; added: NewFetches } {
    const group = goal.deferGroup ?? neededFor;
    let best: { route: Route; added: NewFetches } | undefined;
    for (const route of goal.routes) {
      if (!isReadyBy(route.access, deadline)) continue;
      const added = this.#estimate(route.access, goal, deadline, group);
      if (!best || this.#compare(group, route, added, best.route, best.added) < 0) best = { route, added };
      if (added.size === 0 && route.access.kind === 'origin') break;
    }
    if (!best) throw new Error(`${goal.type}.${goal.call?.name} has no route within ${deadline} sequential fetches.`);
    return best;
  }

  #compare(group: DeferGroup, route: Route, added: NewFetches, other: Route, otherAdded: NewFetches): number {
    const covered = (fetches: NewFetches): number => [...fetches].reduce((sum, each) => sum + this.#coverage(each), 0);
    const avoidable = (fetches: NewFetches): number =>
      [...fetches].filter((each) => each.unavoidableFor !== group).length;
    return (
      avoidable(added) - avoidable(otherAdded) ||
      added.size - otherAdded.size ||
      covered(otherAdded) - covered(added) ||
      earliestStage(route.access) - earliestStage(other.access)
    );
  }

  #estimate(access: Access, goal: Goal, deadline: number, group: DeferGroup): NewFetches {
    if (this.#findOpened(access, goal, deadline, group)) return NO_FETCHES;
    const byDeadline = this.#estimates.get(access) ?? [];
    const known = byDeadline[deadline];
    if (known) return known;

    const added = new Set<PossibleFetch>();
    const isFetch = access.kind !== 'origin';
    if (isFetch && this.#joinable(access, goal, earliestStage(access), deadline, group).length === 0)
      added.add(this.#possibleFetch(access));
    for (const need of access.needs()) {
      for (const each of this.#choose(need, deadline - Number(isFetch), group).added) added.add(each);
    }
    this.#estimates.set(access, byDeadline);
    return (byDeadline[deadline] = added);
  }

  /** The fetches that all routes to a goal have in common. They will be made anyway, so other fields may as well use them. */
  #unavoidable(goal: Goal, deadline: number): NewFetches {
    let common: NewFetches | undefined;
    for (const { access } of goal.routes) {
      if (!isReadyBy(access, deadline)) continue;
      const own = this.#unavoidableFor(access, deadline);
      common = common ? new Set([...common].filter((fetch) => own.has(fetch))) : own;
      if (common.size === 0) break;
    }
    return common ?? NO_FETCHES;
  }

  #unavoidableFor(access: Access, deadline: number): NewFetches {
    const byDeadline = this.#unavoidables.get(access) ?? [];
    const known = byDeadline[deadline];
    if (known) return known;
    const isFetch = access.kind !== 'origin';
    const fetches = new Set(isFetch ? [this.#possibleFetch(access)] : []);
    for (const need of access.needs())
      for (const each of this.#unavoidable(need, deadline - Number(isFetch))) fetches.add(each);
    this.#unavoidables.set(access, byDeadline);
    return (byDeadline[deadline] = fetches);
  }

  /** How much of the operation a fetch could bring. A field that few subgraphs have counts for more. */
  #coverage(fetch: PossibleFetch): number {
    if (fetch.coverage !== undefined) return fetch.coverage;
    const { position, subgraph } = fetch;
    let coverage = 0;
    const children = new Set<Position>();
    for (const goal of position.selected) {
      const subgraphs = subgraphsOf(goal);
      if (!subgraphs.has(subgraph)) continue;
      coverage += 1 / subgraphs.size;
      if (goal.child) children.add(goal.child);
    }
    for (const child of children) coverage += this.#coverage(this.#possibleFetch({ position: child, subgraph }));
    return (fetch.coverage = coverage);
  }

  #possibleFetch({ position, subgraph }: Pick<Access, 'position' | 'subgraph'>): PossibleFetch {
    const bySubgraph = this.#possible.get(position) ?? new Map<string, PossibleFetch>();
    const fetch = bySubgraph.get(subgraph) ?? {
      position,
      subgraph,
      scopes: [],
      unavoidableFor: undefined,
      coverage: undefined,
    };
    this.#possible.set(position, bySubgraph.set(subgraph, fetch));
    return fetch;
  }

  #newFetch(access: Access, group: DeferGroup): Scope {
    const scope = this.#newScope(access, group);
    this.fetches.push(scope);
    this.#possibleFetch(access).scopes.push(scope);
    return scope;
  }

  #newScope(access: Access, deferGroup: DeferGroup): Scope {
    return {
      id: this.#scopeCount++,
      access,
      deferGroup,
      fields: new Map(),
      sent: new Map(),
      sources: new Set(),
      dependents: [],
      stage: 1,
      deadline: Infinity,
    };
  }
}

/** A field with little time to spare, or few subgraphs to choose from, goes first. The others can then share its fetches. */
function hardestFirst(goals: readonly Goal[]): readonly Goal[] {
  if (goals.length < 2) return goals;
  return goals
    .map((goal) => ({ goal, stage: earliestStage(goal), choices: subgraphsOf(goal).size }))
    .sort((a, b) => b.stage - a.stage || a.choices - b.choices)
    .map(({ goal }) => goal);
}

function subgraphsOf({ routes }: Goal): Set<string> {
  return new Set(routes.map(({ access }) => access.subgraph));
}

function delayOf({ access }: Scope): number {
  return access.kind === 'origin' ? 0 : 1;
}

function link(source: Scope, scope: Scope): void {
  if (scope.sources.has(source)) return;
  scope.sources.add(source);
  source.dependents.push(scope);
  postpone(scope, source.stage + delayOf(scope));
}

function postpone(scope: Scope, stage: number): void {
  if (stage <= scope.stage) return;
  scope.stage = stage;
  for (const dependent of scope.dependents) postpone(dependent, stage + delayOf(dependent));
}

/** Brings a scope's deadline forward, and with it those of the scopes that it waits for. */
function hurry(scope: Scope, deadline: number, hasNewSources = false): Scope {
  if (deadline >= scope.deadline && !hasNewSources) return scope;
  scope.deadline = deadline;
  for (const source of scope.sources) hurry(source, deadline - delayOf(scope));
  return scope;
}

/** Whether any of the scopes waits for `first`, however indirectly. */
function leadsTo(first: Scope, scopes: readonly Scope[]): boolean {
  const earlier = new Set(scopes);
  for (const scope of earlier) {
    if (scope.stage >= first.stage) for (const source of scope.sources) earlier.add(source);
  }
  return earlier.has(first);
}

function canShareFetch({ access: first, sent }: Scope, access: EntityFetch, type: string): boolean {
  if (first.kind !== 'entities') return false;
  const isSentAsItself = ({ typename, position }: EntityFetch): boolean => position.types.has(typename);
  const isAlike = isSentAsItself(access)
    ? isSentAsItself(first)
    : access.typename === first.typename && access.key === first.key;
  const inputs = [...access.key, ...access.requires];
  return isAlike && !sent.get(type)?.some(({ key, requires }) => argumentsClash([...key, ...requires], inputs));
}

/** A representation has one entry for each field, so it cannot hold a field with two sets of arguments. */
function argumentsClash(first: FieldSet, second: FieldSet): boolean {
  return first.some((a) =>
    second.some(
      (b) => a.name === b.name && (a.arguments !== b.arguments || argumentsClash(a.selections, b.selections)),
    ),
  );
}
