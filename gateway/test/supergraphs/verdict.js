// Compares what a client got with the right answer. A fault is `{ kind, message }`, and no fault is undefined.
import { isDeepStrictEqual } from 'node:util';
import { getDirectiveValues, getVariableValues, GraphQLIncludeDirective, GraphQLSkipDirective, Kind } from 'graphql';
import { isFieldFailure, mapItems } from './data.js';
import { DEFER_FORMATS } from './operation.js';

const fault = (kind, message) => ({ kind, message });
const isObject = (value) => typeof value === 'object' && value !== null;
const own = (value, key) => (isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined);
const valueAt = (data, path) => path.reduce(own, data);

/** `observed` has the `parts` of the response, the subgraphs' `violations`, and the `mutations` that they ran. */
export function findFault(graph, operation, expected, observed) {
  const { parts, violations, mutations } = observed;
  if (violations.length > 0) return fault(violations[0].kind, violations[0].message);

  const errors = parts.flatMap((part) =>
    [part, ...(part.incremental ?? []), ...(part.completed ?? [])].flatMap((each) => each.errors ?? []),
  );
  const unexpected = errors.find(({ message }) => !isFieldFailure(message));
  if (unexpected) return fault(`error ${unexpected.extensions?.code ?? 'with no code'}`, unexpected.message);

  const { data } = expected.result;
  if (operation.defer) {
    return findDeferFault(graph, operation, expected, parts) ?? compareErrors(expected.result, errors);
  }
  if (JSON.stringify(parts[0].data) !== JSON.stringify(data)) {
    return compareData(data, parts[0].data) ?? fault('keys out of order', 'The data is right but for its order.');
  }
  // After an error that costs the whole response, the spec lets later mutation fields run or not.
  if (data !== null && !isDeepStrictEqual(mutations, expected.mutations)) {
    return fault('wrong mutations ran', `Expected ${expected.mutations.join(', ')}, got ${mutations.join(', ')}.`);
  }
  return compareErrors(expected.result, errors);
}

function compareData(expected, actual, path = []) {
  if (isObject(expected) && isObject(actual) && Array.isArray(expected) === Array.isArray(actual)) {
    for (const key of new Set([...Object.keys(expected), ...Object.keys(actual)])) {
      const found = compareData(own(expected, key), own(actual, key), [...path, key]);
      if (found) return found;
    }
  } else if (expected !== actual) {
    return fault(
      'wrong data',
      `At ${path.join('.')}: expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}.`,
    );
  }
  return undefined;
}

/** Below a null that has bubbled, the spec leaves open which errors are reported. So each error stands for its null. */
function compareErrors({ data, errors: expected = [] }, actual) {
  const nullOf = ({ path = [] }) => {
    for (let length = 0; length <= path.length; length++) {
      if (valueAt(data, path.slice(0, length)) === null) return path.slice(0, length).join('.');
    }
    return undefined;
  };
  const nulls = new Set(expected.map(nullOf));
  const stray = actual.find((error) => !nulls.has(nullOf(error)));
  if (stray) return fault('error at a wrong path', JSON.stringify(stray));

  const paths = new Set(actual.map(({ path }) => path?.join('.')));
  const explained = new Set(actual.map(nullOf));
  const lost = expected.find((error) =>
    nullOf(error) === error.path.join('.') ? !paths.has(nullOf(error)) : !explained.has(nullOf(error)),
  );
  return lost && fault('error lost', `No error at ${lost.path.join('.')}.`);
}

function findDeferFault(graph, operation, expected, parts) {
  const { initial, fragments } = collectFragments(graph, operation, expected);
  const [first] = parts;
  const lacks = (data, paths, from = 0) => paths.find((path) => valueAt(data, path.slice(from)) === undefined);

  const ends = parts.map(({ hasNext }) => Boolean(hasNext));
  if (ends.indexOf(false) !== parts.length - 1) return fault('@defer: wrong hasNext', `The parts say ${ends}.`);

  const isOldFormat = operation.defer === DEFER_FORMATS[0];
  const merged = structuredClone(first.data);
  const found =
    (isOldFormat ? mergeByPath(merged, parts) : mergeById(merged, parts, fragments)) ??
    compareData(expected.result.data, merged);
  if (found) return found;

  const late = lacks(first.data, initial);
  if (late) return fault('@defer: a field that is not deferred comes late', late.join('.'));

  // A field that two fragments select may come with the first part.
  const selectors = new Map();
  for (const paths of [initial, ...fragments.map(({ fields }) => fields)]) {
    for (const path of new Set(paths.map(String))) selectors.set(path, (selectors.get(path) ?? 0) + 1);
  }
  const early = fragments
    .flatMap(({ fields }) => fields)
    .find((path) => selectors.get(String(path)) === 1 && valueAt(first.data, path) !== undefined);
  if (early) return fault('@defer: a deferred field comes with the first part', early.join('.'));

  if (!isOldFormat) return undefined;
  const increments = parts.flatMap(({ incremental = [] }) => incremental);
  for (const { label, path, fields } of fragments.filter((each) => each.fields.length > 0)) {
    const candidates = increments.filter((each) => each.label === label && String(each.path) === String(path));
    if (candidates.some(({ data }) => !lacks(data, fields, path.length))) continue;
    const name = `${label ?? 'The fragment'} at "${path.join('.')}"`;
    if (candidates.length === 0) return fault('@defer: a fragment has no part', name);
    const missing = lacks(candidates[0].data, fields, path.length);
    return fault('@defer: a part lacks some of its fragment', `${name} lacks ${missing.join('.')}.`);
  }
  return undefined;
}

function mergeByPath(merged, parts) {
  for (const { path, data } of parts.flatMap(({ incremental = [] }) => incremental)) {
    const found = mergeAt(merged, path, data);
    if (found) return found;
  }
  return undefined;
}

function mergeById(merged, parts, fragments) {
  const open = new Map();
  for (const { pending = [], incremental = [], completed = [] } of parts) {
    for (const each of pending) open.set(each.id, each);
    const unknown = [...incremental, ...completed].find(({ id }) => !open.has(id));
    if (unknown) return fault('@defer: an id that is not pending', JSON.stringify(unknown));

    for (const { id, subPath = [], data } of incremental) {
      const found = mergeAt(merged, [...open.get(id).path, ...subPath], data);
      if (found) return found;
    }
    for (const { id } of completed) {
      const { label, path } = open.get(id);
      open.delete(id);
      const isWhole = ({ fields }) => fields.every((field) => valueAt(merged, field) !== undefined);
      const candidates = fragments.filter((each) => each.label === label && String(each.path) === String(path));
      if (candidates.some(isWhole)) continue;
      const kind = candidates.length > 0 ? 'a fragment is completed before its fields' : 'a part of no fragment';
      return fault(`@defer: ${kind}`, `${label ?? 'The fragment'} at "${path.join('.')}"`);
    }
  }
  return open.size > 0 ? fault('@defer: a fragment is never completed', JSON.stringify([...open.values()])) : undefined;
}

function mergeAt(merged, path, data) {
  const target = valueAt(merged, path);
  if (!isObject(target)) return fault('@defer: a part comes before its object', path.join('.'));
  if (!isObject(data)) return fault('wrong data', `The part at "${path.join('.')}" has no data.`);
  for (const [key, value] of Object.entries(data)) {
    const before = own(target, key);
    if (before === undefined) target[key] = structuredClone(value);
    else if (isObject(before) && isObject(value)) {
      const found = mergeAt(merged, [...path, key], value);
      if (found) return found;
    } else if (before !== value) return fault('@defer: two parts disagree', [...path, key].join('.'));
  }
  return undefined;
}

/** The paths of the fields that the first part must hold, and of those in each deferred fragment at each object. */
function collectFragments({ schema }, { document, variables }, { result, typeAt }) {
  const [operation, ...definitions] = document.definitions;
  const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], variables);
  const initial = [];
  const fragments = [];

  function collect({ selections }, object, path, fields) {
    const type = schema.getType(typeAt.get(path.join('.')));
    for (const node of selections.filter((each) => isIncluded(each, coerced))) {
      if (node.kind === Kind.FIELD) {
        const key = (node.alias ?? node.name).value;
        fields.push([...path, key]);
        if (!node.selectionSet) continue;
        mapItems(object[key], (child, indexes) =>
          collect(node.selectionSet, child, [...path, key, ...indexes], fields),
        );
        continue;
      }
      const { typeCondition, selectionSet } = node.name
        ? definitions.find(({ name }) => name.value === node.name.value)
        : node;
      const condition = typeCondition ? schema.getType(typeCondition.name.value) : type;
      if (condition !== type && !schema.isSubType(condition, type)) continue;
      const defer = getDirectiveValues(schema.getDirective('defer'), node, coerced);
      const fragment = defer?.if ? { label: defer.label, path, fields: [] } : undefined;
      if (fragment) fragments.push(fragment);
      collect(selectionSet, object, path, fragment?.fields ?? fields);
    }
  }

  collect(operation.selectionSet, result.data, [], initial);
  return { initial, fragments };
}

export function isIncluded(node, variables) {
  return (
    getDirectiveValues(GraphQLSkipDirective, node, variables)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, node, variables)?.if !== false
  );
}
