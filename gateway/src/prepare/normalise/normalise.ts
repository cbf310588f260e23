import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isInterfaceType,
  isNonNullType,
  isObjectType,
  isUnionType,
  OperationTypeNode,
  print,
  TypeNameMetaFieldDef,
  type GraphQLCompositeType,
  type OperationDefinitionNode,
} from 'graphql';
import type { Limits } from '../../config/schema.js';
import { Rejection } from '../../errors/rejection.js';
import { emptyShape, type FieldShape, type ObjectShape, type ValueShape } from '../../shape/shape.js';
import type { Supergraph } from '../../supergraph/supergraph.js';
import { isIntrospection, type Fragments } from '../document/measure.js';
import type { Ask } from '../variants.js';
import { meetsAll, rulesOn } from './access.js';
import { Collector, GATEWAY_DIRECTIVES, type Deferral, type Mention, type Source } from './collect.js';
import { routeNode, witnessFor } from './nodes.js';
import { deferralOf, Parts, sourcesBelow } from './parts.js';
import { SourceKeys } from './source-keys.js';
import { plainTypeOf, valueShapeOf } from './value-shape.js';
import { plainWanted, sizeOf, type Field, type Wanted } from './wanted.js';

/** An operation split in two: what to ask the planner for, and how to turn the result into the client's reply. */
export interface Normalised {
  readonly wanted: readonly Wanted[];
  readonly shape: ObjectShape;
  /** The number of fields in the shape, over all types. */
  readonly size: number;
  readonly isGuarded: boolean;
}

interface Selection {
  readonly wanted: Wanted[];
  readonly shapes: Map<string, ObjectShape>;
}

/** One response key of one type. */
interface Slot {
  readonly type: GraphQLCompositeType;
  readonly key: string;
  readonly mentions: [Mention, ...Mention[]];
  readonly deferral: Deferral | undefined;
  shape?: FieldShape;
}

const NO_SELECTION: Selection = { wanted: [], shapes: new Map() };
/** A selection on an interface is shaped once for each of its types, which the client's count does not include. */
const SHAPED_FIELDS_PER_SELECTION = 10;

export function normalise(
  supergraph: Supergraph,
  operation: OperationDefinitionNode,
  fragments: Fragments,
  ask: Ask,
  limits: Limits,
): Normalised {
  const { api } = supergraph;
  const root = api.getRootType(operation.operation);
  if (!root) throw Rejection.of('GRAPHQL_VALIDATION_FAILED', `The schema has no ${operation.operation} operations.`);
  const collector = new Collector(api, fragments, ask, operation.operation === OperationTypeNode.QUERY);
  let size = 0;
  let partCount = 0;
  let isGuarded = false;

  function select(parent: GraphQLCompositeType, sources: readonly Source[]): Selection {
    const types = isAbstractType(parent) ? [parent, ...api.getPossibleTypes(parent)] : [parent];
    const slots = types.flatMap((type) =>
      [...collector.collect(parent, type, sources)].map(([key, mentions]): Slot => ({
        type,
        key,
        mentions: mentions as Slot['mentions'],
        deferral: deferralOf(mentions),
      })),
    );
    size += slots.length + types.length;
    if (size > limits.selections * SHAPED_FIELDS_PER_SELECTION) throw tooLarge(limits);

    const parts = new Parts(() => `part${partCount++}`);
    const keys = new SourceKeys(supergraph.joins, (name) => types.some((type) => fieldOf(type, name)));
    const fetched = slots.filter((slot) => !answerLocally(slot));
    const wanted = groupAlike(fetched, parts).flatMap((alike) => want(parent, alike, keys, parts));

    const shapes = new Map(types.map(({ name }) => [name, emptyShape(name)]));
    for (const { type, deferral, shape } of slots) {
      if (shape) parts.shapeOf(shapes.get(type.name) as ObjectShape, deferral).fields.push(shape);
    }

    for (const { type } of supergraph.nodeLookups.filter((lookup) => shapes.has(lookup.type.name))) {
      const asked = fetched.filter((slot) => slot.type === type && !slot.deferral);
      const witness = witnessFor(
        supergraph,
        type,
        asked.map(({ mentions }) => mentions[0].node.name.value),
      );
      if (!witness) continue;
      const source = keys.take(witness, witness.name);
      wanted.push({ ...plainWanted(type, witness), source });
      (shapes.get(type.name) as ObjectShape).witness = source;
    }
    // Behind an `@interfaceObject` the real type costs a fetch, so it is asked for only when the client asks.
    const needsType = isAbstractType(parent) && slots.some(({ shape }) => shape?.value.kind === 'typename');
    if (needsType || wanted.every(({ part }) => part !== undefined))
      wanted.push(plainWanted(parent, TypeNameMetaFieldDef));
    if (sizeOf(wanted) > limits.selections) throw tooLarge(limits);
    return { wanted, shapes };
  }

  /** Settles the fields that no subgraph is asked for. */
  function answerLocally(slot: Slot): boolean {
    const { type, mentions } = slot;
    const [{ node }] = mentions;
    const answer = (value: ValueShape): true => {
      slot.shape = fieldShape(slot, '__typename', undefined, value);
      return true;
    };
    if (node.name.value === '__typename') {
      return answer({ kind: 'typename', nonNull: true, name: isObjectType(type) ? type.name : undefined });
    }
    if (isIntrospection(node)) return answer({ kind: 'introspection', nonNull: node.name.value === '__schema' });

    const field = fieldOf(type, node.name.value);
    if (!field) return true;
    const fields = new Set([field, routeNode(supergraph, ask, type, field, node)]);
    const parents = new Set([type, ...mentions.map(({ on }) => on)]);
    const rules = [...parents].flatMap((parent) => [...fields].flatMap((each) => rulesOn(supergraph, parent, each)));
    isGuarded ||= rules.length > 0;
    if (meetsAll(ask, rules)) return false;
    return answer({ kind: 'denied', nonNull: isNonNullType(field.type) });
  }

  /** Asks for slots that are alike: once on an interface that has exactly their types, or else once on each type. */
  function want(parent: GraphQLCompositeType, alike: [Slot, ...Slot[]], keys: SourceKeys, parts: Parts): Wanted[] {
    const shared = sharedInterface(parent, alike);
    const groups = shared
      ? [{ on: shared, slots: alike }]
      : alike.filter(({ type }) => isObjectType(type)).map((slot) => ({ on: slot.type, slots: [slot] as [Slot] }));

    return groups.map(({ on, slots }) => {
      const [{ key, mentions, deferral }] = slots;
      const [{ node, wrappers }] = mentions;
      const field = routeNode(supergraph, ask, on, fieldOf(on, node.name.value) as Field, node);
      const named = getNamedType(field.type);
      const below = isCompositeType(named) ? select(named, sourcesBelow(mentions, deferral)) : NO_SELECTION;
      const source = keys.take(field, key);
      for (const slot of slots) {
        // A type may narrow what its interface's field returns, and its own nullability decides how far a null goes.
        const { type } = slot.type === on ? field : (fieldOf(slot.type, field.name) as Field);
        slot.shape = fieldShape(slot, source, plainTypeOf(type), valueShapeOf(type, below.shapes));
      }
      return {
        on,
        field,
        source,
        arguments: node.arguments ?? [],
        directives: node.directives?.filter(({ name }) => !GATEWAY_DIRECTIVES.has(name.value)) ?? [],
        wrappers,
        part: deferral && parts.nameOf(deferral),
        children: below.wanted,
        size: 1 + sizeOf(below.wanted),
      };
    });
  }

  function sharedInterface(parent: GraphQLCompositeType, alike: [Slot, ...Slot[]]): GraphQLCompositeType | undefined {
    if (!isAbstractType(parent)) return undefined;
    const objects = alike.filter(({ type }) => isObjectType(type));
    const [{ mentions }] = alike;
    return mentions
      .map(({ on }) => on)
      .filter(isInterfaceType)
      .find((on) => {
        const covered = api.getPossibleTypes(parent).filter((type) => api.isSubType(on, type));
        return (
          fieldOf(on, mentions[0].node.name.value) &&
          (!mentions[0].node.selectionSet || mentions.every((mention) => mention.on === on)) &&
          covered.length === objects.length &&
          covered.every((type, index) => type === objects[index]?.type)
        );
      });
  }

  const { wanted, shapes } = select(root, [{ set: operation.selectionSet, deferral: undefined }]);
  const fetched = wanted.filter(({ field }) => field !== TypeNameMetaFieldDef);
  return { wanted: fetched, shape: shapes.get(root.name) as ObjectShape, size, isGuarded };
}

/** Slots are alike when one field in a subgraph request can serve them all. */
function groupAlike(slots: readonly Slot[], parts: Parts): [Slot, ...Slot[]][] {
  const groups = new Map<string, [Slot, ...Slot[]]>();
  for (const slot of slots) {
    const [{ node }] = slot.mentions;
    const content = node.selectionSet
      ? slot.mentions.map((mention) => mention.node.loc?.start)
      : node.arguments?.map(print);
    const likeness = `${slot.key} ${node.name.value} ${slot.deferral && parts.nameOf(slot.deferral)} ${content?.join()}`;
    const group = groups.get(likeness);
    if (group) group.push(slot);
    else groups.set(likeness, [slot]);
  }
  return [...groups.values()];
}

function fieldOf(type: GraphQLCompositeType, name: string): Field | undefined {
  return isUnionType(type) ? undefined : type.getFields()[name];
}

function fieldShape({ key, mentions }: Slot, source: string, plain: string | undefined, value: ValueShape): FieldShape {
  // The fast path assigns, and assigning to `__proto__` sets no property.
  return {
    key,
    source,
    plain: key === '__proto__' ? undefined : plain,
    value,
    nodes: mentions.map(({ node }) => node),
  };
}

function tooLarge(limits: Limits): Rejection {
  const fault = 'Spread over the types that it can meet, the operation has more selections than';
  return Rejection.overLimit('MAX_SELECTIONS_LIMIT', fault, limits, 'selections');
}
