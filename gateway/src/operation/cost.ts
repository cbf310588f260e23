import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isObjectType,
  Kind,
  valueFromASTUntyped,
  type GraphQLCompositeType,
  type GraphQLInputType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  type ValueNode,
} from 'graphql';
import type { JsonRecord } from '../json.js';
import { RequestError } from '../request/errors.js';
import type { CostHints, ListSize } from '../supergraph/read-supergraph.js';
import type { NormalizedOperation } from './normalize.js';
import type { Field, Selection } from './selection.js';

/** `pageSize` is for an operation whose variables are not known. It stands for each slicing argument that they lack. */
export type CostEstimator = (variables: JsonRecord, pageSize?: number) => number;

/** The length that an ancestor's `@listSize` gives to the list at `path`. With no length, the list sizes itself. */
interface SizedField {
  readonly path: string;
  readonly size: number | undefined;
}

type FieldCost = (variables: JsonRecord, sized: readonly SizedField[], pageSize: number | undefined) => number;

/** The hints that apply to a field on one of the types that it may be resolved on. */
interface Pricing {
  readonly field: Field;
  readonly weight: number;
  readonly listSize: ListSize | undefined;
  readonly sizedFields: readonly string[];
  /** For each argument that is given, the coordinate that has its weight, if one does. */
  readonly argumentCoordinates: readonly (string | undefined)[];
}

/** The value of a variable that is known only to be given. Its argument has its weight, and it is no page size. */
export const UNKNOWN_VALUE = Symbol('unknown value');

const MUTATION_COST = 10;
const NONE_SIZED: readonly SizedField[] = [];

/**
 * Compiles the estimate as Apollo Router makes it: an object is 1, a scalar 0, and a list multiplies what it holds.
 * Which type is behind an interface or a union is not known in advance, so the most expensive one is assumed.
 */
export function compileCost(
  { kind, selections }: Pick<NormalizedOperation, 'kind' | 'selections'>,
  hints: CostHints,
  defaultListSize: number,
  schema: GraphQLSchema,
): CostEstimator {
  const pricingsOf = pricingFinder(schema, hints);

  function compile(each: Selection): FieldCost | undefined {
    const { field, children } = each;
    const pricings = pricingsOf(each).map((pricing) => ({
      field: pricing.field,
      weight: pricing.weight,
      listSize: pricing.listSize,
      sizedFields: pricing.sizedFields,
      argumentCosts: compileArguments(each, pricing, hints),
    }));
    const isFree = pricings.every(({ weight, argumentCosts }) => weight === 0 && argumentCosts.length === 0);
    if (isFree && children.length === 0) return undefined;

    const isList = isListType(getNullableType(field.type));
    const paths = [...new Set(pricings.flatMap(({ sizedFields }) => sizedFields))];
    const prefix = `${field.name}.`;
    const below = children.flatMap((child) => compile(child) ?? []);

    return (variables, sized, pageSize) => {
      const sizes = pricings.map((pricing) => sizeFrom(pricing, each, variables, pageSize));
      const sizedBelow: SizedField[] = [];
      for (const { path, size } of sized) {
        if (path.startsWith(prefix)) sizedBelow.push({ path: path.slice(prefix.length), size });
      }
      for (const path of paths) {
        if (sizedBelow.some((inherited) => inherited.path === path && inherited.size !== undefined)) continue;
        pricings.forEach(({ sizedFields }, at) =>
          sizedBelow.push({ path, size: sizedFields.includes(path) ? sizes[at] : undefined }),
        );
      }
      // The selections are estimated once for all pricings, or nested interfaces would take exponential time.
      let inner = 0;
      for (const child of below) inner += child(variables, sizedBelow, pageSize);

      let highest = 0;
      pricings.forEach(({ weight, argumentCosts }, at) => {
        let cost = weight + inner;
        if (isList) cost *= lengthOf(field.name, sized, sizes[at] ?? defaultListSize);
        for (const argument of argumentCosts) cost += argument(variables);
        if (cost > highest) highest = cost;
      });
      // An estimate that overflowed would become NaN when a parent multiplies it by zero.
      return Math.min(highest, Number.MAX_SAFE_INTEGER);
    };
  }

  const fields = selections.flatMap((each) => compile(each) ?? []);
  return (variables, pageSize) => {
    let cost = kind === 'mutation' ? MUTATION_COST : 0;
    for (const field of fields) cost += field(variables, NONE_SIZED, pageSize);
    return cost;
  };
}

/** Gives the function that finds a field's distinct pricings. A type with no hint of its own has its interfaces'. */
function pricingFinder(schema: GraphQLSchema, { weights, listSizes }: CostHints): (selection: Selection) => Pricing[] {
  const typeWeights = new Map<GraphQLNamedType, number>();

  /** The coordinate that gives a type, or a member of it, its weight. */
  function weighted(type: GraphQLNamedType, member: string): string | undefined {
    if (weights.has(type.name + member)) return type.name + member;
    const inherited = interfacesOf(type).flatMap(({ name }) => (weights.has(name + member) ? name + member : []));
    return inherited.sort((a, b) => (weights.get(b) as number) - (weights.get(a) as number))[0];
  }

  function weightOf(type: GraphQLNamedType): number {
    let weight = typeWeights.get(type);
    if (weight !== undefined) return weight;
    const possible = isAbstractType(type) ? schema.getPossibleTypes(type) : [];
    weight =
      possible.length > 0
        ? Math.max(...possible.map(weightOf))
        : (weights.get(weighted(type, '') ?? '') ?? Number(isObjectType(type) || isAbstractType(type)));
    typeWeights.set(type, weight);
    return weight;
  }

  function listSizesOf(type: GraphQLCompositeType, { on, field }: Selection): (ListSize | undefined)[] {
    const hintOn = ({ name }: GraphQLNamedType): ListSize | [] => listSizes.get(`${name}.${field.name}`) ?? [];
    const owners = listSizes.has(`${type.name}.${field.name}`) ? [type, on] : interfacesOf(type);
    const found = owners.flatMap(hintOn);
    return found.length > 0 ? found : [undefined];
  }

  return (selection) => {
    const { on } = selection;
    const member = `.${selection.field.name}`;
    const distinct = new Map<string, Pricing>();
    for (const name of selection.types) {
      const type = (schema.getType(name) ?? on) as GraphQLObjectType;
      const field = (type !== on && type.getFields()[selection.field.name]) || selection.field;
      const weight = weights.get(weighted(type, member) ?? '') ?? weightOf(getNamedType(field.type));
      const argumentCoordinates = selection.argumentNodes.map(({ name }) =>
        weighted(type, `${member}(${name.value}:)`),
      );
      for (const listSize of listSizesOf(type, selection)) {
        const sizedFields = listSize?.sizedFields?.map((path) => path.replace(/\s*\{\s*/g, '.').replace(/[\s}]/g, ''));
        const defaults = listSize && field.args.map(({ name, defaultValue }) => [name, defaultValue]);
        const key = JSON.stringify([weight, listSize, defaults, argumentCoordinates]);
        distinct.set(key, { field, weight, listSize, sizedFields: sizedFields ?? [], argumentCoordinates });
      }
    }
    return [...distinct.values()];
  };
}

function interfacesOf(type: GraphQLNamedType): readonly GraphQLNamedType[] {
  return isObjectType(type) || isInterfaceType(type) ? type.getInterfaces() : [];
}

function lengthOf(name: string, sized: readonly SizedField[], own: number): number {
  let length: number | undefined;
  for (const { path, size = own } of sized) if (path === name) length = Math.max(length ?? 0, size);
  return length ?? own;
}

function sizeFrom(
  { field, listSize }: Pick<Pricing, 'field' | 'listSize'>,
  selection: Selection,
  variables: JsonRecord,
  pageSize: number | undefined,
): number | undefined {
  if (!listSize) return undefined;
  const { slicingArguments = [], requireOneSlicingArgument = true, hiddenSlices } = listSize;
  let size: number | undefined;
  let given = 0;
  // Values that are not known yet, and defaults that the client cannot withdraw. They never make one too many.
  let implied = 0;
  for (const path of slicingArguments) {
    const hidden = hiddenSlices?.[path];
    const [name = '', ...inner] = path.split('.', hidden?.visibleDepth);
    const node = selection.argumentNodes.find((argument) => argument.name.value === name)?.value;
    if (pageSize !== undefined && isMissingVariable(node, inner, variables)) {
      implied++;
      size = Math.max(size ?? 0, hidden ? (hidden.size ?? 0) : pageSize);
      continue;
    }
    let value = node && valueFromASTUntyped(node, variables);
    let input: { type: GraphQLInputType; defaultValue: unknown } | undefined = field.args.find(
      (each) => each.name === name,
    );
    if (value === undefined) value = input?.defaultValue;
    for (const key of inner) {
      const type = getNullableType(input?.type);
      input = isInputObjectType(type) ? type.getFields()[key] : undefined;
      const holder = value as JsonRecord | null | undefined;
      if (holder != null) value = holder[key] === undefined ? input?.defaultValue : holder[key];
    }

    if (hidden) {
      if (hidden.size === undefined || (hidden.visibleDepth > 0 && value == null)) continue;
      implied++;
      size = Math.max(size ?? 0, hidden.size);
      continue;
    }

    // GraphQL takes a single value for a list of one.
    if (value != null && !Array.isArray(value) && isListType(getNullableType(input?.type))) value = [value];
    const length: unknown = Array.isArray(value) ? value.length : value;
    if (typeof length !== 'number') continue;
    given++;
    size = Math.min(Math.max(size ?? 0, length), Number.MAX_SAFE_INTEGER);
  }
  if (requireOneSlicingArgument && slicingArguments.length > 0 && (given > 1 || given + implied === 0)) {
    const visible = slicingArguments.filter((path) => !hiddenSlices?.[path]).join(', ');
    const fault = visible ? `needs exactly one of the arguments ${visible}` : 'was given nothing that limits its size';
    throw RequestError.of('COST_INVALID_SLICING_ARGUMENTS', `${selection.on.name}.${field.name} ${fault}.`);
  }
  return size ?? listSize.assumedSize;
}

function isMissingVariable(node: ValueNode | undefined, path: readonly string[], variables: JsonRecord): boolean {
  if (node?.kind === Kind.VARIABLE)
    return !Object.hasOwn(variables, node.name.value) || variables[node.name.value] === UNKNOWN_VALUE;
  if (node?.kind !== Kind.OBJECT) return false;
  return isMissingVariable(node.fields.find(({ name }) => name.value === path[0])?.value, path.slice(1), variables);
}

function compileArguments(
  selection: Selection,
  { field, argumentCoordinates }: Pricing,
  hints: CostHints,
): CostEstimator[] {
  return selection.argumentNodes.flatMap(({ name, value }, at) => {
    const type = field.args.find((argument) => argument.name === name.value)?.type;
    const coordinate = argumentCoordinates[at] ?? `${selection.on.name}.${field.name}(${name.value}:)`;
    const named = type && getNamedType(type);
    if (!named || !(isInputObjectType(named) || hints.weights.has(coordinate) || hints.weights.has(named.name)))
      return [];
    return (variables: JsonRecord) => inputCost(valueFromASTUntyped(value, variables), named, coordinate, hints);
  });
}

/** One large variable may be used in many places, and is walked once for each kind of place. */
const inputCosts = new WeakMap<object, Map<string, number>>();

function inputCost(value: unknown, type: GraphQLInputType, coordinate: string, hints: CostHints): number {
  if (value == null) return 0;
  const named = getNamedType(type);
  const weight = hints.weights.get(coordinate) ?? hints.weights.get(named.name) ?? Number(isInputObjectType(named));
  if (typeof value !== 'object') return weight;
  const known = inputCosts.get(value)?.get(coordinate);
  if (known !== undefined) return known;

  let cost = Array.isArray(value) ? 0 : weight;
  if (Array.isArray(value)) {
    for (const item of value) cost += inputCost(item, type, coordinate, hints);
  } else if (isInputObjectType(named)) {
    for (const [name, inner] of Object.entries(value)) {
      const field = named.getFields()[name];
      if (field) cost += inputCost(inner, field.type, `${named.name}.${name}`, hints);
    }
  }
  inputCosts.set(value, (inputCosts.get(value) ?? new Map<string, number>()).set(coordinate, cost));
  return cost;
}
