import { Supergraph } from '@apollo/federation-internals';
import { annotationsOf, nodeLookupsIn } from '@braid/supergraph';
import {
  buildSchema,
  getNamedType,
  isAbstractType,
  isInputObjectType,
  isInterfaceType,
  isLeafType,
  isObjectType,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLType,
} from 'graphql';
import type { Graph } from '../graph/graph.js';
import type { DetectedChange } from './api-changes.js';

const COST_SPEC = 'https://specs.apollo.dev/cost';

/** The default of a gateway's `limits.listSize`. The registry does not know what a gateway has set. */
const DEFAULT_LIST_SIZE = 10;

const MAY_COST_MORE = 'Check that these operations stay under limits.cost';
const MAY_LACK_ARGUMENT = 'Set requireOneSlicingArgument: false until they pass exactly one';

interface ListSizeArguments {
  readonly assumedSize?: number | null;
  readonly slicingArguments?: readonly string[] | null;
  readonly sizedFields?: readonly string[] | null;
  readonly requireOneSlicingArgument?: boolean | null;
}

/** How a gateway sizes a field, with or without `@listSize`. */
interface Sizing {
  readonly assumedSize: number | undefined;
  /** Each slicing argument, and the size that its default gives. */
  readonly slicing: ReadonlyMap<string, number | undefined>;
  readonly sizedFields: string;
  readonly requiresOne: boolean;
}

interface Costs {
  /** Of every field, argument and input field of the API schema, by coordinate. */
  readonly weights: Map<string, number>;
  /** A field has several when it inherits `@listSize` from several interfaces. */
  readonly sizings: Map<string, Sizing[]>;
  /** For each field and argument of an interface, the same one on each object type that implements it. */
  readonly implementations: Map<string, string[]>;
  /** The fields through which a gateway answers `node(id)`. */
  readonly lookups: ReadonlySet<string>;
}

/** Changes to `@cost` and `@listSize`. No client's schema shows them, but a gateway rejects operations by them. */
export function costChanges(before: Graph, after: Graph): DetectedChange[] {
  if (![before, after].some(({ supergraph }) => supergraph.includes(COST_SPEC))) return [];
  const [was, now] = [costsOf(before), costsOf(after)];
  const changes = [
    // A field of an interface weighs what it does on the implementations, and usage counts it for each of them.
    ...inBoth(was.weights, now.weights)
      .filter(([coordinate]) => !now.implementations.get(coordinate)?.length)
      .flatMap((each) => weightChanges(...each)),
    ...inBoth(was.sizings, now.sizings).flatMap(([coordinate, old, sizings]) =>
      sizings.flatMap((sizing, index) => [...sizingChanges(coordinate, old[index] ?? old[0]!, sizing)]),
    ),
    ...newImplementationChanges(was, now),
  ];
  return changes.flatMap((change) =>
    change.breaks && now.lookups.has(change.coordinate)
      ? [change, { ...change, message: `${change.message}, also through 'Query.node'`, breaks: ['Query.node'] }]
      : change,
  );
}

/** Pairs the entries that both maps have. New entries have no usage yet, and the API check reports removed ones. */
function inBoth<Value>(before: Map<string, Value>, after: Map<string, Value>): [string, Value, Value][] {
  return [...after].filter(([key]) => before.has(key)).map(([key, value]) => [key, before.get(key)!, value]);
}

/** No operation has used a new implementation, but those that select its interface are now priced by it too. */
function* newImplementationChanges(was: Costs, now: Costs): Generator<DetectedChange> {
  for (const [selected, before, after] of inBoth(was.implementations, now.implementations)) {
    const earlier = before.length > 0 ? before : [selected];
    const highestWeight = Math.max(...earlier.map((coordinate) => was.weights.get(coordinate)!));
    const earlierSizings = earlier.flatMap((coordinate) => was.sizings.get(coordinate) ?? []);

    for (const added of after.filter((coordinate) => !before.includes(coordinate))) {
      // Compare each new sizing with the earlier one that gives the fewest breaking changes.
      const resized = (now.sizings.get(added) ?? []).flatMap((sizing) =>
        earlierSizings
          .map((old) => [...sizingChanges(selected, old, sizing)].filter(({ breaks }) => breaks))
          .reduce((fewest, each) => (each.length < fewest.length ? each : fewest)),
      );
      for (const change of [...weightChanges(selected, highestWeight, now.weights.get(added)!), ...resized]) {
        if (change.breaks) yield { ...change, coordinate: added, message: `${change.message}, through '${added}'` };
      }
    }
  }
}

function weightChanges(coordinate: string, was: number, now: number): DetectedChange[] {
  if (now === was) return [];
  const message = `The cost of '${coordinate}' ${now > was ? 'rose' : 'fell'} from ${was} to ${now}`;
  return [now > was ? breaking(coordinate, message) : { severity: 'safe', coordinate, message }];
}

function* sizingChanges(coordinate: string, was: Sizing, now: Sizing): Generator<DetectedChange> {
  const field = `Field '${coordinate}'`;
  const hint = now.requiresOne ? MAY_LACK_ARGUMENT : MAY_COST_MORE;
  if (now.requiresOne && !was.requiresOne) {
    const names = [...now.slicing.keys()].join(', ');
    yield breaking(coordinate, `${field} now needs exactly one of the slicing arguments ${names}`, { hint });
  } else if (was.requiresOne && !now.requiresOne) {
    yield { severity: 'safe', coordinate, message: `${field} no longer needs exactly one slicing argument` };
  }

  for (const name of new Set([...was.slicing.keys(), ...now.slicing.keys()])) {
    const [oldDefault, newDefault] = [was.slicing.get(name), now.slicing.get(name)];
    if (was.slicing.has(name) !== now.slicing.has(name)) {
      // An operation that leaves an argument out still gets its default.
      const used = (oldDefault ?? newDefault) === undefined ? `${coordinate}(${name.split('.')[0]}:)` : coordinate;
      const message = `${field} is ${now.slicing.has(name) ? 'now' : 'no longer'} sized by its argument '${name}'`;
      yield breaking(coordinate, message, { hint, breaks: [used] });
    } else if (newDefault !== oldDefault && sizeOf(now, newDefault) > sizeOf(was, oldDefault)) {
      const sizes = `from ${sizeOf(was, oldDefault)} to ${sizeOf(now, newDefault)}`;
      yield breaking(coordinate, `The size of '${coordinate}' without its argument '${name}' rose ${sizes}`);
    }
  }

  // The assumed size is never used while a slicing argument is required.
  if (now.assumedSize !== was.assumedSize && !now.requiresOne) {
    const [from, to] = [was, now].map(({ assumedSize }) => assumedSize ?? 'limits.listSize');
    const message = `The assumed size of '${coordinate}' changed from ${from} to ${to}`;
    const dependsOnGateway = was.assumedSize === undefined || now.assumedSize === undefined;
    if (sizeOf(now) > sizeOf(was)) yield breaking(coordinate, message);
    else yield { severity: dependsOnGateway ? 'dangerous' : 'safe', coordinate, message };
  }
  if (now.sizedFields !== was.sizedFields) {
    const message = `The sized fields of '${coordinate}' changed from [${was.sizedFields}] to [${now.sizedFields}]`;
    yield breaking(coordinate, message);
  }
}

function sizeOf({ assumedSize }: Sizing, given?: number): number {
  return given ?? assumedSize ?? DEFAULT_LIST_SIZE;
}

function breaking(coordinate: string, message: string, details?: Partial<DetectedChange>): DetectedChange {
  return { severity: 'breaking', coordinate, message, hint: MAY_COST_MORE, breaks: [coordinate], ...details };
}

function costsOf({ supergraph, api: sdl }: Graph): Costs {
  const { schema } = Supergraph.build(supergraph, { supportedFeatures: null, validateSupergraph: false });
  const api = buildSchema(sdl, { assumeValid: true });
  const uses = <Arguments>(directive: string) =>
    new Map(annotationsOf<Arguments>(schema, COST_SPEC, directive).map((use) => [use.coordinate, use.arguments]));
  const [costs, listSizes] = [uses<{ weight: number }>('cost'), uses<ListSizeArguments>('listSize')];

  /** As in the gateway, a type, field or argument with no directive of its own has those of its interfaces. */
  function applying<Hint>(hints: Map<string, Hint>, type: GraphQLNamedType, member = ''): Hint[] {
    const inherits = isObjectType(type) && !hints.has(type.name + member);
    return (inherits ? type.getInterfaces() : [type]).flatMap(({ name }) => hints.get(name + member) ?? []);
  }

  function declaredWeight(type: GraphQLNamedType, member?: string): number | undefined {
    const declared = applying(costs, type, member).map(({ weight }) => weight);
    return declared.length > 0 ? Math.max(...declared) : undefined;
  }

  /** An interface or union costs as much as the most expensive type that it can be. */
  function weightOfType(type: GraphQLType): number {
    const named = getNamedType(type);
    const possible = isAbstractType(named) ? api.getPossibleTypes(named).map(weightOfType) : [];
    return possible.length > 0 ? Math.max(...possible) : (declaredWeight(named) ?? Number(!isLeafType(named)));
  }

  const weights = new Map<string, number>();
  const sizings = new Map<string, Sizing[]>();
  const implementations = new Map<string, string[]>();
  for (const parent of Object.values(api.getTypeMap())) {
    if (parent.name.startsWith('__')) continue;
    const weigh = (member: string, type: GraphQLType) => {
      weights.set(parent.name + member, declaredWeight(parent, member) ?? weightOfType(type));
      if (!isInterfaceType(parent)) return;
      implementations.set(
        parent.name + member,
        api.getPossibleTypes(parent).map(({ name }) => name + member),
      );
    };
    if (isInputObjectType(parent)) {
      for (const { name, type } of Object.values(parent.getFields())) weigh(`.${name}`, type);
    } else if (isObjectType(parent) || isInterfaceType(parent)) {
      for (const field of Object.values(parent.getFields())) {
        const member = `.${field.name}`;
        const hints = applying(listSizes, parent, member);
        sizings.set(
          parent.name + member,
          (hints.length > 0 ? hints : [{}]).map((hint) => sizingOf(field, hint)),
        );
        weigh(member, field.type);
        for (const { name, type } of field.args) weigh(`${member}(${name}:)`, type);
      }
    }
  }
  const lookups = new Set(nodeLookupsIn(schema).map(({ coordinate }) => coordinate));
  return { weights, sizings, implementations, lookups };
}

function sizingOf({ args }: GraphQLField<unknown, unknown>, listSize: ListSizeArguments): Sizing {
  const slicing = new Map(
    (listSize.slicingArguments ?? []).map((path) => {
      const [name, ...inner] = path.split('.');
      let value = args.find((argument) => argument.name === name)?.defaultValue;
      for (const key of inner) value = (value as Record<string, unknown> | null | undefined)?.[key];
      const size = Array.isArray(value) ? value.length : value;
      return [path, typeof size === 'number' ? size : undefined];
    }),
  );
  return {
    assumedSize: listSize.assumedSize ?? undefined,
    slicing,
    sizedFields: (listSize.sizedFields ?? []).toSorted().join(', '),
    requiresOne: slicing.size > 0 && listSize.requireOneSlicingArgument !== false,
  };
}
