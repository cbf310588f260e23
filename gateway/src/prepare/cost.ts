import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isInputObjectType,
  isListType,
  OperationTypeNode,
  valueFromASTUntyped,
  type GraphQLInputType,
} from 'graphql';
import { Rejection } from '../errors/rejection.js';
import type { JsonRecord } from '../json/record.js';
import type { CostHints, ListSize } from '../supergraph/cost-hints.js';
import { argumentOf } from './normalise/collect.js';
import type { Wanted } from './normalise/wanted.js';

export type CostEstimator = (variables: JsonRecord) => number;

/** `size` is the length that the parent's `@listSize` gives to its sized fields. */
type FieldCost = (variables: JsonRecord, size: number | undefined) => number;

const MUTATION_COST = 10;

/** Compiles the estimate as Apollo Router makes it: an object is 1, a scalar 0, and a list multiplies what it holds. */
export function compileCost(
  kind: OperationTypeNode,
  wanted: readonly Wanted[],
  hints: CostHints,
  defaultListSize: number,
): CostEstimator {
  function compile(each: Wanted, sizedFields: readonly string[]): FieldCost | undefined {
    const { on, field, children } = each;
    const coordinate = `${on.name}.${field.name}`;
    const named = getNamedType(field.type);
    const weight = hints.weights.get(coordinate) ?? hints.weights.get(named.name) ?? Number(isCompositeType(named));
    const hint = hints.listSizes.get(coordinate);
    const argumentCosts = compileArguments(each, hints);
    if (weight === 0 && children.length === 0 && argumentCosts.length === 0) return undefined;

    const isList = isListType(getNullableType(field.type));
    const isSizedByParent = sizedFields.some((path) => path === field.name);
    const passesSizeOn = sizedFields.some((path) => path.startsWith(`${field.name}.`));
    const sizedBelow = passesSizeOn
      ? sizedFields.map((path) => path.slice(field.name.length + 1))
      : (hint?.sizedFields?.map((path) => path.replace(/\s*\{\s*/g, '.').replace(/[\s}]/g, '')) ?? []);
    const below = children.flatMap((child) => compile(child, sizedBelow) ?? []);

    return (variables, inherited) => {
      const own = hint && sizeFrom(hint, each, variables);
      let cost = weight;
      for (const child of below) cost += child(variables, passesSizeOn ? inherited : own);
      if (isList) cost *= (isSizedByParent ? inherited : undefined) ?? own ?? defaultListSize;
      for (const argument of argumentCosts) cost += argument(variables);
      // Zero times an overflow is NaN, which would pass any limit.
      return Math.min(Math.max(cost, 0), Number.MAX_SAFE_INTEGER);
    };
  }

  const fields = wanted.flatMap((each) => compile(each, []) ?? []);
  return (variables) => {
    let cost = kind === OperationTypeNode.MUTATION ? MUTATION_COST : 0;
    for (const field of fields) cost += field(variables, undefined);
    return cost;
  };
}

function sizeFrom(hint: ListSize, wanted: Wanted, variables: JsonRecord): number | undefined {
  const { slicingArguments = [], requireOneSlicingArgument = true } = hint;
  const { on, field } = wanted;
  let size: number | undefined;
  let given = 0;
  for (const path of slicingArguments) {
    const [name = '', ...inner] = path.split('.');
    const node = argumentOf(wanted, name);
    let value = node && valueFromASTUntyped(node, variables);
    if (value === undefined) value = field.args.find((argument) => argument.name === name)?.defaultValue;
    for (const key of inner) value = (value as JsonRecord | undefined)?.[key];

    const length: unknown = Array.isArray(value) ? value.length : value;
    if (typeof length !== 'number') continue;
    given++;
    size = Math.max(size ?? 0, length);
  }
  if (requireOneSlicingArgument && slicingArguments.length > 0 && given !== 1) {
    const message = `${on.name}.${field.name} needs exactly one of the arguments ${slicingArguments.join(', ')}.`;
    throw Rejection.of('COST_INVALID_SLICING_ARGUMENTS', message);
  }
  return size ?? hint.assumedSize;
}

function compileArguments({ on, field, arguments: given }: Wanted, hints: CostHints): CostEstimator[] {
  return given.flatMap(({ name, value }) => {
    const type = field.args.find((argument) => argument.name === name.value)?.type;
    const coordinate = `${on.name}.${field.name}(${name.value}:)`;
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
