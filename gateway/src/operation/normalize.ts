import {
  DirectiveLocation,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isNonNullType,
  isObjectType,
  isUnionType,
  OperationTypeNode,
  TypeNameMetaFieldDef,
  type GraphQLCompositeType,
  type GraphQLOutputType,
  type OperationDefinitionNode,
} from 'graphql';
import type { Limits } from '../config/schema.js';
import { RequestError } from '../request/errors.js';
import type { OperationKind } from '../supergraph/joins.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { Authorizer } from './authorize.js';
import {
  FieldCollector,
  type CollectedField,
  type CollectedFields,
  type FieldGroup,
  type SelectionSource,
} from './collect-fields.js';
import { isIntrospection, type Fragments } from './document-limits.js';
import { CallPrinter, isPlain, ResponseKeys, type Variable } from './field-calls.js';
import { existenceCheckFor, routeNode } from './node-routing.js';
import {
  emptyProjection,
  plainTypeOf,
  valueProjectionOf,
  type ObjectProjection,
  type ValueProjection,
} from './projection.js';
import {
  NOT_DEFERRED,
  plainCall,
  sizeOf,
  type DeferGroup,
  type DeferredFragment,
  type Field,
  type Printed,
  type Selection,
} from './selection.js';
import type { Ask } from './variants.js';

/** An operation split in two: what to ask the planner for, and how to turn the result into the client's response. */
export interface NormalizedOperation {
  readonly kind: OperationKind;
  readonly name: string | undefined;
  readonly rootType: string;
  readonly selections: readonly Selection[];
  readonly variables: ReadonlyMap<string, Variable>;
  /** The operation's custom directives, for each kind of operation that a subgraph may be sent. */
  readonly directives: Readonly<Record<OperationKind, Printed>>;
  readonly projection: ObjectProjection;
  /** The number of fields in the projection, over all types. */
  readonly size: number;
  /** Whether it has a field that not every client may read. */
  readonly isGuarded: boolean;
  /** The `@policy` names that had a say in which fields it has. */
  readonly policies: readonly string[];
}

/** By deferred fragment, and then by type. */
type Projections = Map<DeferredFragment | undefined, Map<string, ObjectProjection>>;

interface NormalizedSet {
  readonly selections: readonly Selection[];
  readonly projections: Projections;
}

/** Where the value of a field group comes from. */
type Answer =
  | { readonly kind: 'gateway'; readonly value: ValueProjection }
  | { readonly kind: 'subgraph'; readonly key: string; readonly type: GraphQLOutputType; readonly below?: Projections };

/** A selection on an interface is projected once for each of its types, which the client's count does not include. */
const PROJECTED_FIELDS_PER_SELECTION = 10;

export function normalize(
  supergraph: Supergraph,
  operation: OperationDefinitionNode,
  fragments: Fragments,
  ask: Ask,
  limits: Limits,
): NormalizedOperation {
  return new Normalizer(supergraph, operation, fragments, ask, limits).normalize();
}

class Normalizer {
  readonly #collector: FieldCollector;
  readonly #authorizer: Authorizer;
  readonly #printer: CallPrinter;
  #size = 0;

  constructor(
    private readonly supergraph: Supergraph,
    private readonly operation: OperationDefinitionNode,
    fragments: Fragments,
    private readonly ask: Ask,
    private readonly limits: Limits,
  ) {
    this.#collector = new FieldCollector(supergraph.api, fragments, ask);
    this.#authorizer = new Authorizer(supergraph, ask);
    this.#printer = new CallPrinter(supergraph.api, operation);
  }

  normalize(): NormalizedOperation {
    const { operation: kind, selectionSet, directives = [], name } = this.operation;
    const root = this.supergraph.api.getRootType(kind);
    if (!root) throw RequestError.of('GRAPHQL_VALIDATION_FAILED', `The schema has no ${kind} operations.`);
    // The root fields of a mutation run in order, so none of them can be put off.
    const mayDefer = kind === OperationTypeNode.QUERY;
    const sources = [{ set: selectionSet, deferred: undefined }];
    const { selections, projections } = this.#normalizeSet(root, sources, NOT_DEFERRED, mayDefer);
    return {
      kind,
      name: name?.value,
      rootType: root.name,
      selections,
      variables: this.#printer.variables,
      directives: {
        query: this.#printer.directives(directives, DirectiveLocation.QUERY),
        mutation: this.#printer.directives(directives, DirectiveLocation.MUTATION),
        subscription: this.#printer.directives(directives, DirectiveLocation.SUBSCRIPTION),
      },
      projection: projectionIn(projections, undefined, root.name),
      size: this.#size,
      isGuarded: this.#authorizer.isGuarded,
      policies: [...this.#authorizer.policies],
    };
  }

  /** `deferGroup` is that of the field whose selection set this is. */
  #normalizeSet(
    parent: GraphQLCompositeType,
    sources: readonly SelectionSource[],
    deferGroup: DeferGroup,
    mayDefer: boolean,
  ): NormalizedSet {
    const objectTypes = isAbstractType(parent) ? this.supergraph.api.getPossibleTypes(parent) : [parent];
    const types = isAbstractType(parent) ? [parent, ...objectTypes] : objectTypes;
    const collect = this.#collector.collector(parent, sources, mayDefer);
    const collected = new Map(types.map((type) => [type, this.#counted(collect(type))]));
    const groups = [...collected.values()].flatMap((each) => each.groups);

    const answers = new Map<FieldGroup, Answer>();
    const fetched = groups.filter((group) => {
      const value = this.#answerInGateway(group);
      if (value) answers.set(group, { kind: 'gateway', value });
      return !value;
    });
    const keys = new ResponseKeys(this.supergraph.joins.inputNames, (name) => types.some((on) => fieldOf(on, name)));
    const selections = this.#mergeAcrossTypes(fetched).flatMap((alike) => this.#select(alike, keys, answers) ?? []);
    const projections = project(collected, sources, answers);

    for (const lookup of this.supergraph.nodeLookups) {
      const { type } = lookup;
      if (!type || !collected.has(type)) continue;
      const selected = fetched.filter((group) => group.type === type && group.deferGroup === deferGroup);
      const field = existenceCheckFor(lookup, selected.map(fieldNameOf));
      if (!field) continue;
      const key = keys.take(field.name, true, field.name);
      selections.push(plainSelection(type, field, key, [type], deferGroup));
      for (const { deferred } of sources) projectionIn(projections, deferred, type.name).existenceCheck = key;
    }

    // Behind an `@interfaceObject` the object's type costs a fetch, so it is selected only if the response depends on it.
    if (isAbstractType(parent) && dependsOnType(parent, collected, answers, selections))
      selections.push(plainSelection(parent, TypeNameMetaFieldDef, '__typename', objectTypes, deferGroup));
    if (sizeOf(selections) > this.limits.selections) throw tooLarge(this.limits);
    return { selections, projections };
  }

  #counted(collected: CollectedFields): CollectedFields {
    const { groups, deferred } = collected;
    this.#size += 1 + deferred.size;
    for (const { fields } of groups) this.#size += fields.length === 1 ? 1 : byDeferredFragment(fields).size;
    if (this.#size > this.limits.selections * PROJECTED_FIELDS_PER_SELECTION) throw tooLarge(this.limits);
    return collected;
  }

  /** Answers the fields that no subgraph is asked for: `__typename`, introspection, and what the client may not read. */
  #answerInGateway(group: FieldGroup): ValueProjection | undefined {
    const { type } = group;
    const [{ node }] = group.fields;
    if (node.name.value === '__typename')
      return { kind: 'typename', nonNull: true, name: isObjectType(type) ? type.name : undefined };
    if (isIntrospection(node)) return { kind: 'introspection', nonNull: node.name.value === '__schema' };

    const field = fieldOf(type, node.name.value) as Field;
    const routed = routeNode(this.supergraph, this.ask, type, field, node);
    const isAllowed = routed && this.#authorizer.allows(group, [field, routed]);
    return isAllowed ? undefined : { kind: 'denied', nonNull: isNonNullType(field.type) };
  }

  /** Brings together the field groups of different types that one selection can serve. */
  #mergeAcrossTypes(groups: readonly FieldGroup[]): [FieldGroup, ...FieldGroup[]][] {
    const merged = new Map<string, [FieldGroup, ...FieldGroup[]]>();
    for (const group of groups) {
      const { fields, deferGroup } = group;
      const first = fields[0];
      const content = first.node.selectionSet
        ? [fieldOf(selectedOn([group]), fieldNameOf(group))?.type, ...fields.map(placeOf)]
        : [placeOf(first)];
      const likeness = `${group.responseKey} ${deferGroup.map(({ id }) => id).join()} ${content.join()}`;
      if (!merged.get(likeness)?.push(group)) merged.set(likeness, [group]);
    }
    return [...merged.values()];
  }

  #select(
    alike: readonly [FieldGroup, ...FieldGroup[]],
    keys: ResponseKeys,
    answers: Map<FieldGroup, Answer>,
  ): Selection | undefined {
    const { api, joins } = this.supergraph;
    const types = alike.flatMap(({ type }) => {
      if (isObjectType(type)) return type.name;
      // An `@interfaceObject` can return objects of an interface that has no type that clients may see.
      return api.getPossibleTypes(type).length === 0 ? [...joins.type(type.name).possibleTypes] : [];
    });
    if (types.length === 0) return undefined;

    const [{ responseKey, fields, deferGroup }] = alike;
    const { node } = fields[0];
    const on = selectedOn(alike);
    const declared = fieldOf(on, node.name.value) as Field;
    const field = routeNode(this.supergraph, this.ask, on, declared, node) as Field;
    const named = getNamedType(field.type);
    const sources = fields.flatMap(({ node, deferred }) =>
      node.selectionSet ? { set: node.selectionSet, deferred } : [],
    );
    const mayDefer = this.operation.operation !== OperationTypeNode.SUBSCRIPTION;
    const below = isCompositeType(named) ? this.#normalizeSet(named, sources, deferGroup, mayDefer) : undefined;

    const call = this.#printer.call(fields[0]);
    const key = keys.take(field.name, !below && isPlain(call), responseKey);
    for (const group of alike) {
      // A type may narrow what its interface's field returns, and its own nullability decides how far a null goes.
      const { type } = field === declared ? (fieldOf(group.type, field.name) as Field) : field;
      answers.set(group, { kind: 'subgraph', key, type, below: below?.projections });
    }
    const children = below?.selections ?? [];
    const argumentNodes = node.arguments ?? [];
    return {
      key,
      name: field.name,
      arguments: call.arguments,
      directives: call.directives,
      fragmentDirectives: call.fragmentDirectives,
      variables: call.variables,
      on,
      field,
      namedType: named.name,
      types: new Set(types),
      argumentNodes,
      deferGroup,
      children,
      size: 1 + sizeOf(children),
    };
  }
}

/** Each field goes into the projection of every deferred fragment that selects it, so that a part holds all of its fragment. */
function project(
  collected: ReadonlyMap<GraphQLCompositeType, CollectedFields>,
  sources: readonly SelectionSource[],
  answers: ReadonlyMap<FieldGroup, Answer>,
): Projections {
  const projections: Projections = new Map();
  const inherited = new Set(sources.map(({ deferred }) => deferred));
  for (const [{ name }, { groups, deferred }] of collected) {
    for (const fragment of inherited) projectionIn(projections, fragment, name);
    for (const fragment of deferred) {
      const projection = projectionIn(projections, fragment, name);
      projectionIn(projections, fragment.enclosing, name).deferred.push({ fragment, projection });
    }

    for (const group of groups) {
      const { responseKey: key } = group;
      const answer = answers.get(group);
      if (!answer) continue;
      for (const [fragment, fields] of byDeferredFragment(group.fields)) {
        const nodes = fields.map(({ node }) => node);
        projectionIn(projections, fragment, name).fields.push(
          answer.kind === 'gateway'
            ? { key, source: '__typename', plain: undefined, value: answer.value, nodes }
            : {
                key,
                source: answer.key,
                // A plain value is assigned, and assigning to `__proto__` sets no property.
                plain: key === '__proto__' ? undefined : plainTypeOf(answer.type),
                value: valueProjectionOf(answer.type, answer.below?.get(fragment)),
                nodes,
              },
        );
      }
    }
  }
  return projections;
}

function projectionIn(
  projections: Projections,
  fragment: DeferredFragment | undefined,
  type: string,
): ObjectProjection {
  const byType = projections.get(fragment) ?? new Map<string, ObjectProjection>();
  const projection = byType.get(type) ?? emptyProjection(type);
  projections.set(fragment, byType.set(type, projection));
  return projection;
}

function byDeferredFragment(fields: readonly CollectedField[]): Map<DeferredFragment | undefined, CollectedField[]> {
  const groups = new Map<DeferredFragment | undefined, CollectedField[]>();
  for (const field of fields) if (!groups.get(field.deferred)?.push(field)) groups.set(field.deferred, [field]);
  return groups;
}

/** Whether objects of different types get different responses from one selection set. */
function dependsOnType(
  parent: GraphQLCompositeType,
  collected: ReadonlyMap<GraphQLCompositeType, CollectedFields>,
  answers: ReadonlyMap<FieldGroup, Answer>,
  selections: readonly Selection[],
): boolean {
  const countOf = ({ groups, deferred }: CollectedFields): number =>
    groups.reduce((sum, { fields }) => sum + fields.length, deferred.size);
  const common = collected.get(parent) as CollectedFields;
  return (
    selections.some(({ types }) => types.size < collected.size - 1) ||
    [...collected.values()].some(
      (each) =>
        countOf(each) !== countOf(common) || each.groups.some((group) => answers.get(group)?.kind !== 'subgraph'),
    )
  );
}

/** The type condition that all the field nodes share, or else the type that they were collected for. */
function selectedOn(alike: readonly [FieldGroup, ...FieldGroup[]]): GraphQLCompositeType {
  const [{ type, fields }] = alike;
  const { on } = fields[0];
  return alike.every((group) => group.fields.every((field) => field.on === on)) ? on : type;
}

function placeOf({ node, deferred }: CollectedField): string {
  return `${node.loc?.start}:${deferred?.id}`;
}

function plainSelection(
  on: GraphQLCompositeType,
  field: Field,
  key: string,
  objectTypes: readonly GraphQLCompositeType[],
  deferGroup: DeferGroup,
): Selection {
  const types = new Set(objectTypes.map(({ name }) => name));
  return {
    ...plainCall(field.name, key),
    on,
    field,
    namedType: getNamedType(field.type).name,
    types,
    argumentNodes: [],
    deferGroup,
    children: [],
    size: 1,
  };
}

function fieldNameOf({ fields }: FieldGroup): string {
  return fields[0].node.name.value;
}

function fieldOf(type: GraphQLCompositeType, name: string): Field | undefined {
  return isUnionType(type) ? undefined : type.getFields()[name];
}

function tooLarge(limits: Limits): RequestError {
  const fault = 'Spread over the types that it can meet, the operation has more selections than';
  return RequestError.overLimit('MAX_SELECTIONS_LIMIT', fault, limits, 'selections');
}
