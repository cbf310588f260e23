import { plainCall, type FieldCall } from '../operation/selection.js';
import { isResolved, takesInputs, type ContextArgument, type Joins, type SubgraphField } from '../supergraph/joins.js';
import type { PlacedField, Scope } from './place-fields.js';
import { ENTITY_TYPE, type ContextValue, type FetchField, type FetchSelectionSet, type Input } from './plan.js';

export interface SelectionSetOptions {
  readonly joins: Joins;
  readonly labels: ReadonlySet<string>;
  /** Gives a response key that nothing else in the plan has, and the same one for the same `id`. */
  readonly uniqueKey: (name: string, id: string) => string;
  readonly requiredInputs: (field: SubgraphField) => Input[];
  readonly contextValue: (argument: ContextArgument) => ContextValue;
}

/** A selection set as text, and what must be sent along with it. */
export interface PrintedSelectionSet {
  readonly text: string[];
  readonly fragments: string[];
  readonly variables: Set<string>;
  readonly renames: Map<string, string>;
}

type Variant = Pick<FetchField, 'typeCondition' | 'types'> & { field: SubgraphField; scopes: Iterable<Scope> };

/** A selection set that is used again and is longer than this becomes a fragment. Without them, text could grow exponentially. */
const MAX_REPEATED_LENGTH = 200;
/** Marks the end of a context variable's name. GraphQL text has this character only escaped. */
const CUT = '\0';

/** Turns the placed fields of a plan into selection sets that are valid for their subgraphs, and prints them. */
export class SelectionSets {
  readonly #byScopes = new Map<string, FetchSelectionSet>();
  readonly #byContent = new Map<string, FetchSelectionSet>();
  readonly #uses = new Map<FetchSelectionSet, number>();
  readonly #texts = new Map<FetchSelectionSet, { text: string; fragment: string | undefined }>();

  constructor(private readonly options: SelectionSetOptions) {}

  /** The selection set of a fetch, on `type`. With `onlyFor`, it has the fields of that one object type. */
  ofFetch(scope: Scope, type: string, onlyFor?: string): FetchSelectionSet {
    return this.#build([scope], type, onlyFor);
  }

  /** Call it once every selection set is built, since it must know which are used more than once. */
  print(top: FetchSelectionSet): PrintedSelectionSet {
    const printed: PrintedSelectionSet = {
      text: this.#textOf(top).split(CUT),
      fragments: [],
      variables: new Set(),
      renames: new Map(),
    };
    const sets = new Set([top]);
    for (const set of sets) {
      const fragment = set !== top && this.#texts.get(set)?.fragment;
      if (fragment) printed.fragments.push(fragment);
      for (const { key, alias, variables, selectionSet } of set.fields) {
        for (const name of variables) printed.variables.add(name);
        if (alias !== key) printed.renames.set(alias, key);
        if (selectionSet) sets.add(selectionSet);
      }
    }
    return printed;
  }

  #nested(scopes: readonly Scope[]): FetchSelectionSet | undefined {
    const access = scopes[0]?.access;
    if (access?.kind !== 'origin') return undefined;
    const ids = scopes.map(({ id }) => id).join();
    const set = this.#byScopes.get(ids) ?? this.#build(scopes, access.type);
    this.#byScopes.set(ids, set);
    return set;
  }

  #build(scopes: readonly Scope[], type: string, onlyFor?: string): FetchSelectionSet {
    const { joins, uniqueKey } = this.options;
    const { subgraph, position, kind } = (scopes[0] as Scope).access;
    const isUntyped = type !== ENTITY_TYPE && joins.isInterfaceObjectIn(subgraph, type);
    const placed = mergeFields(scopes, onlyFor);
    // An `@interfaceObject` subgraph would give the interface's name, and an entity's type is already known.
    const needsTypename = !isUntyped && type !== ENTITY_TYPE && kind !== 'root' && position.isAbstract;

    const fields = placed.flatMap((each) =>
      isTypename(each) ? [] : this.#aliased(each.call, this.#variantsOf(each, scopes, type, isUntyped)),
    );
    if (needsTypename || fields.length === 0 || placed.some(isTypename)) {
      const key = isUntyped ? uniqueKey('typename', 'typename') : '__typename';
      fields.unshift({ ...plainCall('__typename', key), alias: key, ...UNCONDITIONAL });
    }
    return this.#intern(subgraph, type, fields);
  }

  /** A field is selected once on an interface where that covers the right types, and otherwise once on each type. */
  #variantsOf({ call, byType }: PlacedField, scopes: readonly Scope[], type: string, isUntyped: boolean): Variant[] {
    const { joins } = this.options;
    const all = [...byType.values()];
    const [first] = all as [(typeof all)[number]];
    if (isUntyped || (type !== ENTITY_TYPE && !joins.type(type).isAbstract))
      return [
        {
          typeCondition: undefined,
          types: undefined,
          field: first.field,
          scopes: all.flatMap((each) => [...each.scopes]),
        },
      ];

    const isUniform = all.every(
      (each) => each.scopes.size === first.scopes.size && [...each.scopes].every((scope) => first.scopes.has(scope)),
    );
    const [firstType] = byType.keys();
    const candidates = type === ENTITY_TYPE || !isUniform ? [] : [type, ...joins.type(firstType as string).interfaces];
    for (const candidate of candidates) {
      const field = this.#fieldOnInterface(candidate, call.name, byType, scopes, type);
      if (field?.namedType !== first.field.namedType) continue;
      const types =
        candidate === type ? undefined : joins.possibleTypesIn((scopes[0] as Scope).access.subgraph, candidate);
      return [{ typeCondition: types && candidate, types, field, scopes: first.scopes }];
    }
    return [...byType].map(([name, each]) => ({
      typeCondition: name,
      types: new Set([name]),
      field: each.field,
      scopes: each.scopes,
    }));
  }

  /** The interface's field, if selecting it asks the subgraph for just the placed types, and others that do no harm. */
  #fieldOnInterface(
    candidate: string,
    name: string,
    byType: PlacedField['byType'],
    scopes: readonly Scope[],
    declared: string,
  ): SubgraphField | undefined {
    const { joins, labels } = this.options;
    const { subgraph } = (scopes[0] as Scope).access;
    const field = joins.type(candidate).fields.get(name)?.subgraphs.get(subgraph);
    if (!field || joins.isInterfaceObjectIn(subgraph, candidate)) return undefined;

    const covered = joins.possibleTypesIn(subgraph, candidate);
    for (const type of byType.keys()) if (!covered.has(type)) return undefined;
    for (const type of joins.possibleTypesIn(subgraph, declared)) {
      if (!covered.has(type) || byType.has(type)) continue;
      const own = joins.type(type).fields.get(name)?.subgraphs.get(subgraph);
      const isPlanned = scopes.some(({ access }) => access.position.types.has(type));
      if (isPlanned || !own || !isResolved(own, labels) || takesInputs(own)) return undefined;
    }
    return field;
  }

  /** Fields under one response key must have one shape, whatever their types. Those that differ from the first get an alias. */
  #aliased(call: FieldCall, variants: readonly Variant[]): FetchField[] {
    const { uniqueKey, requiredInputs, contextValue } = this.options;
    const shapes: string[] = [];
    return variants.map(({ typeCondition, types, field, scopes }) => {
      const selectionSet = this.#nested([...new Set(scopes)]);
      const contextArguments = field.contextArguments.map((each) => ({ name: each.name, value: contextValue(each) }));
      const shape = `${field.type} ${selectionSet?.id}`;
      if (!shapes.includes(shape)) shapes.push(shape);
      const index = shapes.indexOf(shape);
      const { key, name, arguments: given, directives, fragmentDirectives, variables } = call;
      return {
        key,
        name,
        arguments: given,
        directives,
        fragmentDirectives,
        variables,
        alias: index === 0 ? key : uniqueKey(key, `alias ${key} ${index}`),
        typeCondition,
        types,
        requires: requiredInputs(field),
        contextArguments,
        selectionSet,
      };
    });
  }

  #intern(subgraph: string, type: string, fields: readonly FetchField[]): FetchSelectionSet {
    const parts = fields.map(
      (field) =>
        `${field.typeCondition} ${callText(field)}${field.fragmentDirectives.join()} ${field.key} ${field.requires.map(({ key }) => key).join()} ${field.selectionSet?.id}`,
    );
    const content = `${subgraph} ${type}\n${parts.join('\n')}`;
    let set = this.#byContent.get(content);
    if (set) return set;
    this.#byContent.set(content, (set = { id: this.#byContent.size, type, fields }));
    for (const { selectionSet } of fields)
      if (selectionSet) this.#uses.set(selectionSet, (this.#uses.get(selectionSet) ?? 0) + 1);
    return set;
  }

  #textOf({ fields }: FetchSelectionSet): string {
    const byCondition = new Map<string | undefined, string[]>();
    for (const field of fields) {
      let text = callText(field) + (field.selectionSet ? this.#nestedText(field.selectionSet) : '');
      for (const directive of field.fragmentDirectives.toReversed()) text = `...${directive}{${text}}`;
      if (!byCondition.get(field.typeCondition)?.push(text)) byCondition.set(field.typeCondition, [text]);
    }
    return `{${[...byCondition].map(([on, texts]) => (on ? `...on ${on}{${texts.join(' ')}}` : texts.join(' '))).join(' ')}}`;
  }

  #nestedText(set: FetchSelectionSet): string {
    let known = this.#texts.get(set);
    if (known) return known.text;
    const text = this.#textOf(set);
    // Composition renames root types, so a subgraph may know one by another name.
    const isFragment =
      text.length > MAX_REPEATED_LENGTH && this.#uses.get(set) !== 1 && !this.options.joins.rootTypes.has(set.type);
    known = isFragment
      ? { text: `{...F${set.id}}`, fragment: `fragment F${set.id} on ${set.type}${text}` }
      : { text, fragment: undefined };
    this.#texts.set(set, known);
    return known.text;
  }
}

const UNCONDITIONAL = {
  typeCondition: undefined,
  types: undefined,
  requires: [],
  contextArguments: [],
  selectionSet: undefined,
} as const;

function isTypename({ call }: PlacedField): boolean {
  return call.name === '__typename';
}

/** The fields of several scopes that lie under one field, in the client's order. */
function mergeFields(scopes: readonly Scope[], onlyFor: string | undefined): PlacedField[] {
  const merged = new Map<string, PlacedField>();
  for (const { fields } of scopes) {
    for (const [key, { call, order, byType }] of fields) {
      for (const [type, { field, scopes: below }] of byType) {
        if (onlyFor !== undefined && type !== onlyFor) continue;
        const placed: PlacedField = merged.get(key) ?? { call, order, byType: new Map() };
        merged.set(key, placed);
        placed.byType.set(type, { field, scopes: new Set([...(placed.byType.get(type)?.scopes ?? []), ...below]) });
      }
    }
  }
  return [...merged.values()].sort((a, b) => a.order - b.order);
}

function callText({ alias, name, arguments: given, directives, contextArguments }: FetchField): string {
  const fromContext = contextArguments.map((each) => `${each.name}:$${each.value.variable}${CUT}`);
  const all = fromContext.length === 0 ? given : `(${[...(given ? [given.slice(1, -1)] : []), ...fromContext].join()})`;
  return `${alias === name ? '' : `${alias}:`}${name}${all}${directives}`;
}
