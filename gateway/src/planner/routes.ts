import { plainCall, type DeferGroup, type FieldCall } from '../operation/selection.js';
import {
  isResolved,
  takesInputs,
  type ContextArgument,
  type FieldSet,
  type FieldSetItem,
  type Joins,
  type SubgraphField,
} from '../supergraph/joins.js';
import type { Staged } from './stages.js';

/** The objects at one point of the operation that can all be reached in the same ways. */
export interface Position {
  /** The fields that hold these objects, one for each position and type above. The root has none. */
  readonly parents: readonly Goal[];
  /** The subgraphs that can return these objects. */
  readonly origins: Origin[];
  readonly types: ReadonlySet<string>;
  readonly isAbstract: boolean;
  /** The interface as which an `@interfaceObject` subgraph returns the objects, without their types. */
  readonly untypedAs: string | undefined;
  /** The goals for what the client selected here. */
  readonly selected: Goal[];
  readonly inputGoals: Map<string, Goal>;
  readonly fetches: Map<string, Access>;
}

/** One field of one type at one position. It is fetched by any one of its routes. */
export interface Goal extends Staged {
  readonly position: Position;
  readonly type: string;
  /** A goal with no field asks only that the position's objects be fetched. */
  readonly call: FieldCall | undefined;
  /** Set for what the client selected. An input is fetched for the group that needs it. */
  readonly deferGroup: DeferGroup | undefined;
  /** The field's place among its siblings. */
  readonly order: number;
  routes: readonly Route[];
  child: Position | undefined;
}

export interface Route {
  readonly access: Access;
  /** Absent when there is nothing to select, as the subgraph cannot return an object of the type. */
  readonly field: SubgraphField | undefined;
  /** What the `@provides` of fields further up makes available below the field. */
  readonly inherited: FieldSet;
}

/** A way to select fields on a position's objects in one subgraph. It is open once all of its `needs` are fetched. */
export type Access = Origin | EntityFetch | RootFetch;

interface AccessBase extends Staged {
  readonly position: Position;
  readonly subgraph: string;
  readonly needs: () => readonly Goal[];
}

/** Selects in the subgraph that returns the objects, as part of the same fetch. */
export interface Origin extends AccessBase {
  readonly kind: 'origin';
  /** The type that the subgraph declares for the objects. */
  readonly type: string;
  readonly possibleTypes: ReadonlySet<string>;
  readonly provided: FieldSet;
}

export interface EntityFetch extends AccessBase {
  readonly kind: 'entities';
  /** The `__typename` of the representations. */
  readonly typename: string;
  readonly key: FieldSet;
  readonly requires: FieldSet;
}

export interface RootFetch extends AccessBase {
  readonly kind: 'root';
}

export interface RouteOptions {
  readonly joins: Joins;
  /** The `@override` labels that are on. */
  readonly labels: ReadonlySet<string>;
  /** Gives the response key under which an input is fetched. */
  readonly keyOf: (item: FieldSetItem) => string;
  /** The only subgraph that may be asked for a root field. */
  readonly rootSubgraph: string | undefined;
}

const TYPENAME: FieldSetItem = { name: '__typename', arguments: '', conditions: [], selections: [] };
const TYPENAME_FIELD: SubgraphField = {
  type: 'String!',
  namedType: 'String',
  isExternal: false,
  requires: [],
  provides: [],
  contextArguments: [],
  override: undefined,
};
/** Inputs are selected after the client's fields. */
const LAST = Number.MAX_SAFE_INTEGER;

/**
 * Finds every route by which a field can be fetched. Goals and accesses need one another, and may do so in circles, so
 * the needs of an access are only worked out when a search asks for them.
 */
export class RouteFinder {
  readonly #joins: Joins;

  constructor(private readonly options: RouteOptions) {
    this.#joins = options.joins;
  }

  /** The position of the objects that the goals' field holds. The goals must have the same origins. */
  positionBelow(parents: readonly Goal[], isSelectedAsAbstract: boolean): Position {
    const joins = this.#joins;
    const first = parents[0] as Goal;
    const isInput = first.deferGroup === undefined;
    const declared = joins.type(this.namedTypeOf(first));
    const sources = new Map<string, Pick<Origin, 'subgraph' | 'type' | 'possibleTypes' | 'provided'>>();
    for (const route of first.routes) {
      const {
        access: { subgraph },
        field,
        inherited,
      } = route;
      const type = field?.namedType ?? declared.name;
      // Where the parent cannot be of its type, there are no objects below it either.
      const possibleTypes = field ? joins.possibleTypesIn(subgraph, type) : new Set<string>();
      sources.set(originIdOf(route), {
        subgraph,
        type,
        possibleTypes,
        provided: [...(field?.provides ?? []), ...inherited],
      });
    }
    const all = [...sources.values()];

    // Subgraphs that share a field must return the same objects, so only the types that all of them know can appear.
    // Whether the subgraphs of an input can be reached is not known yet, so an input has the types of any of them.
    const types = [...declared.possibleTypes].filter((type) =>
      all[isInput ? 'some' : 'every']((each) => each.possibleTypes.has(type)),
    );
    const isAbstract =
      isSelectedAsAbstract || declared.isAbstract || all.some(({ type }) => joins.type(type).isAbstract);
    const untypedAs = all.find(({ subgraph, type }) => joins.isInterfaceObjectIn(subgraph, type))?.type;

    const position = newPosition(parents, types, isAbstract, untypedAs);
    for (const [id, { subgraph, type, possibleTypes, provided }] of sources) {
      const narrowed = (parent: Goal): Goal => {
        const routes = parent.routes.filter((route) => originIdOf(route) === id);
        return newGoal(parent.position, parent.type, parent.call, parent.deferGroup, parent.order, routes);
      };
      const needs = once(() => parents.map(narrowed));
      position.origins.push({
        kind: 'origin',
        position,
        subgraph,
        type,
        possibleTypes,
        provided,
        needs,
        notBefore: 1,
        stage: undefined,
      });
    }
    for (const parent of parents) parent.child = position;
    return position;
  }

  /** `isForAllTypes` says that the field is needed for every type that the position's objects can have. */
  routesTo(position: Position, type: string, name: string, isForAllTypes: boolean): Route[] {
    const joins = this.#joins;
    const { untypedAs } = position;

    // An `@interfaceObject` subgraph resolves a field for objects of every type. If it is non-null and fails, it takes
    // with it an object for which nobody asked for it, so it is fetched only once the types are known.
    const waitsForType = (subgraph: string, field: SubgraphField | undefined): boolean => {
      const declared = untypedAs && !isForAllTypes && joins.type(untypedAs).subgraphs.get(subgraph);
      if (!declared || !declared.isInterfaceObject || !field || !isResolved(field, this.options.labels)) return false;
      const canComeBack = declared.keys.length > 0 && !this.#isKeyField(untypedAs, name);
      return canComeBack && (field.type.endsWith('!') || takesInputs(field));
    };

    const routes = position.origins.flatMap((origin) => {
      const route = this.#routeWithin(origin, type, name);
      return !route || (route.inherited.length === 0 && waitsForType(origin.subgraph, route.field)) ? [] : route;
    });

    const fetchAs = (typename: string, subgraph: string, field: SubgraphField): void => {
      joins
        .type(typename)
        .subgraphs.get(subgraph)
        ?.keys.forEach((key, index) => {
          if (key.some((item) => item.name === name && item.selections.length === 0)) return;
          const needsType = untypedAs !== undefined && (untypedAs !== typename || waitsForType(subgraph, field));
          const id = `${type} ${subgraph} ${typename} ${index} ${needsType} ${takesInputs(field) ? name : ''}`;
          const access = this.#fetch(position, id, () =>
            this.#entityFetch(position, type, subgraph, typename, key, field, needsType),
          );
          routes.push({ access, field, inherited: [] });
        });
    };

    // An object of unknown type can only be sent as its interface, to a subgraph that has the interface as an entity.
    const fetchAsInterface = (subgraph: string, field: SubgraphField): void => {
      const declared = untypedAs && joins.type(untypedAs).subgraphs.get(subgraph);
      if (declared && !declared.isInterfaceObject && declared.possibleTypes.has(type) && !takesInputs(field))
        fetchAs(untypedAs, subgraph, field);
    };

    if (name === '__typename') {
      for (const subgraph of untypedAs ? joins.type(untypedAs).subgraphs.keys() : [])
        fetchAsInterface(subgraph, TYPENAME_FIELD);
      return routes;
    }
    for (const [subgraph, field] of this.#resolversOf(type, name)) {
      fetchAsInterface(subgraph, field);
      fetchAs(type, subgraph, field);
      if (this.#mayFetchRoot(position, type, subgraph) && !takesInputs(field))
        routes.push({ access: this.#rootFetch(position, subgraph), field, inherited: [] });
    }
    for (const implemented of joins.type(type).interfaces) {
      for (const [subgraph, field] of this.#resolversOf(implemented, name))
        if (joins.isInterfaceObjectIn(subgraph, implemented)) fetchAs(implemented, subgraph, field);
    }
    return routes;
  }

  /** The route that selects a field in the same fetch that returns its object. */
  #routeWithin(origin: Origin, type: string, name: string): Route | undefined {
    const joins = this.#joins;
    if (!origin.possibleTypes.has(type)) return { access: origin, field: undefined, inherited: [] };
    const isUntyped = joins.isInterfaceObjectIn(origin.subgraph, origin.type);
    if (name === '__typename') return isUntyped ? undefined : { access: origin, field: TYPENAME_FIELD, inherited: [] };

    const joinField = joins.type(isUntyped ? origin.type : type).fields.get(name);
    const field = joinField?.subgraphs.get(origin.subgraph);
    const provided = joins.itemsFor(origin.provided, type).filter((item) => item.name === name);
    const isUsable = field && isResolved(field, this.options.labels) ? !takesInputs(field) : provided.length > 0;
    if (!joinField || !isUsable) return undefined;
    const inherited = provided.flatMap(({ selections }) => selections);
    return { access: origin, field: field ?? joinField.declaration, inherited };
  }

  #entityFetch(
    position: Position,
    type: string,
    subgraph: string,
    typename: string,
    key: FieldSet,
    { requires, contextArguments }: SubgraphField,
    needsType: boolean,
  ): EntityFetch {
    const needs = (): Goal[] => [
      ...this.#inputs(position, type, [...(needsType ? [TYPENAME] : []), ...key, ...requires], true),
      ...contextArguments.flatMap((argument) => this.#contextInputs(position, argument, new Set())),
    ];
    return {
      kind: 'entities',
      position,
      subgraph,
      typename,
      key,
      requires,
      needs: once(needs),
      notBefore: 1,
      stage: undefined,
    };
  }

  /** A root type can also be the type of a field. Its fields are then fetched from the root of another subgraph. */
  #mayFetchRoot(position: Position, type: string, subgraph: string): boolean {
    if (position.parents.length === 0) return (this.options.rootSubgraph ?? subgraph) === subgraph;
    const kind = this.#joins.rootTypes.get(type);
    return kind !== undefined && kind !== 'subscription' && !position.isAbstract;
  }

  #rootFetch(position: Position, subgraph: string): Access {
    const needs = (): Goal[] => (position.parents.length === 0 ? [] : [this.presence(position, undefined)]);
    return this.#fetch(position, subgraph, () => ({
      kind: 'root',
      position,
      subgraph,
      needs: once(needs),
      notBefore: 1,
      stage: undefined,
    }));
  }

  #fetch({ fetches }: Position, id: string, create: () => Access): Access {
    if (!fetches.has(id)) fetches.set(id, create());
    return fetches.get(id) as Access;
  }

  /** The goal of having the position's objects, whatever is selected on them. */
  presence(position: Position, deferGroup: DeferGroup | undefined): Goal {
    const routes = position.origins.map((access) => ({ access, field: undefined, inherited: [] }));
    return newGoal(position, '', undefined, deferGroup, LAST, routes);
  }

  /** The goals for the leaves of a field set on one type. */
  #inputs(position: Position, type: string, fieldSet: FieldSet, isTop = false): Goal[] {
    return this.#joins.itemsFor(fieldSet, type).flatMap((item) => {
      // A representation always has a `__typename`, which the plan supplies.
      if (isTop && item !== TYPENAME && item.name === '__typename') return [];
      const goal = this.#input(position, type, item);
      if (item.selections.length === 0 || goal.routes.every(({ field }) => !field)) return [goal];

      const child = goal.child ?? this.positionBelow([goal], false);
      const needsType =
        child.untypedAs !== undefined && item.selections.some(({ conditions }) => conditions.length > 0);
      const selections = needsType ? [TYPENAME, ...item.selections] : item.selections;
      const below = [...child.types].flatMap((each) => this.#inputs(child, each, selections));
      return below.length > 0 ? below : [this.presence(child, undefined)];
    });
  }

  #input(position: Position, type: string, item: FieldSetItem): Goal {
    const key = this.options.keyOf(item);
    let goal = position.inputGoals.get(`${type} ${key}`);
    if (goal) return goal;
    const call = plainCall(item.name, key, item.arguments);
    goal = newGoal(
      position,
      type,
      call,
      undefined,
      LAST,
      this.routesTo(position, type, item.name, position.types.size === 1),
    );
    position.inputGoals.set(`${type} ${key}`, goal);
    return goal;
  }

  /** The inputs of a `@fromContext` argument, on the nearest ancestors that set its context. */
  #contextInputs(position: Position, argument: ContextArgument, visited: Set<Position>): Goal[] {
    if (visited.has(position)) return [];
    visited.add(position);
    const setsContext = (type: string): boolean => this.#joins.type(type).contexts.includes(argument.context);
    return position.parents.flatMap(({ position: above, type }) => [
      ...(above.untypedAs && [...above.types].some(setsContext) ? this.#inputs(above, type, [TYPENAME]) : []),
      ...(setsContext(type)
        ? this.#inputs(above, type, argument.selection)
        : this.#contextInputs(above, argument, visited)),
    ]);
  }

  #isKeyField(type: string, name: string): boolean {
    return [...this.#joins.type(type).subgraphs.values()].some(({ keys }) =>
      keys.flat().some((item) => item.name === name),
    );
  }

  #resolversOf(type: string, name: string): [string, SubgraphField][] {
    const subgraphs = this.#joins.type(type).fields.get(name)?.subgraphs ?? [];
    return [...subgraphs].filter(([, field]) => isResolved(field, this.options.labels));
  }

  namedTypeOf({ type, call }: Goal): string {
    return this.#joins.type(type).fields.get(call?.name ?? '')?.declaration.namedType ?? '';
  }
}

/** Routes with the same id return the field's objects in the same way. */
export function originIdOf({ access, field, inherited }: Route): string {
  const provided = field?.provides.length || inherited.length ? JSON.stringify([field?.provides, inherited]) : '';
  return `${access.subgraph} ${field?.namedType} ${provided}`;
}

export function newPosition(
  parents: readonly Goal[],
  types: readonly string[],
  isAbstract: boolean,
  untypedAs: string | undefined,
): Position {
  return {
    parents,
    origins: [],
    types: new Set(types),
    isAbstract,
    untypedAs,
    selected: [],
    inputGoals: new Map(),
    fetches: new Map(),
  };
}

export function newGoal(
  position: Position,
  type: string,
  call: FieldCall | undefined,
  deferGroup: DeferGroup | undefined,
  order: number,
  routes: readonly Route[],
): Goal {
  return { position, type, call, deferGroup, order, routes, child: undefined, notBefore: 1, stage: undefined };
}

function once(findNeeds: () => readonly Goal[]): () => readonly Goal[] {
  let needs: readonly Goal[] | undefined;
  return () => (needs ??= findNeeds());
}
