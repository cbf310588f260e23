import {
  Kind,
  type FieldNode,
  type FragmentDefinitionNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Limits } from '../config/schema.js';
import { RequestError } from '../request/errors.js';

export type Fragments = ReadonlyMap<string, FragmentDefinitionNode>;

/** The standard introspection query must pass however low the limits are set, so introspection has its own depth. */
const INTROSPECTION_DEPTH = 120;
const ARGUMENT_CHARACTERS_PER_COMPARISON = 4;
const TOKENS_PER_SELECTION = 8;
const CHARACTERS_PER_SELECTION = 512;

/** The fields that share one place in the response, by response key, whatever their types. */
interface Level {
  readonly fields: Map<string, FieldNode[]>;
  readonly spread: Set<string>;
  nesting: number;
}

/**
 * Walks a document with its fragments spread, and rejects it at the first limit that it passes. Validation is
 * quadratic in places and fragments can multiply, so this runs first, and its own work is bounded by the limits.
 */
export function enforceDocumentLimits(
  operations: readonly OperationDefinitionNode[],
  fragments: Fragments,
  limits: Limits,
): void {
  let selections = 0;
  let introspectionSelections = 0;
  let overlaps = 0;
  let aliases = 0;

  function count(weight: number, introspecting: boolean): void {
    if (introspecting && (introspectionSelections += weight) > limits.introspectionSelections) {
      const prefix = 'Introspection has more selections than';
      throw RequestError.overLimit('MAX_SELECTIONS_LIMIT', prefix, limits, 'introspectionSelections');
    }
    if (!introspecting && (selections += weight) > limits.selections) {
      const prefix = 'With its fragments spread, the document has more selections than';
      throw RequestError.overLimit('MAX_SELECTIONS_LIMIT', prefix, limits, 'selections');
    }
  }

  function gather(set: SelectionSetNode, level: Level, nesting: number, introspecting: boolean): void {
    level.nesting = Math.max(level.nesting, nesting);
    for (const selection of set.selections) {
      count(weightOf(selection), introspecting);
      if (selection.kind === Kind.FIELD) {
        if (selection.alias && ++aliases > limits.aliases) {
          throw RequestError.overLimit('MAX_ALIASES_LIMIT', 'The operation has more aliases than', limits, 'aliases');
        }
        const key = (selection.alias ?? selection.name).value;
        const merged = level.fields.get(key);
        if (merged) merged.push(selection);
        else level.fields.set(key, [selection]);
      } else if (selection.kind === Kind.INLINE_FRAGMENT) {
        gather(selection.selectionSet, level, nesting + 1, introspecting);
      } else {
        const fragment = fragments.get(selection.name.value);
        level.spread.add(selection.name.value);
        if (fragment) gather(fragment.selectionSet, level, nesting + 1, introspecting);
      }
    }
  }

  function descend(sets: readonly SelectionSetNode[], depth: number, introspecting: boolean): void {
    if (depth > (introspecting ? Math.max(limits.depth, INTROSPECTION_DEPTH) : limits.depth)) throw tooDeep(limits);
    const level: Level = { fields: new Map(), spread: new Set(), nesting: 1 };
    for (const set of sets) gather(set, level, 1, introspecting);

    overlaps += comparisonsAt(level);
    if (overlaps > limits.overlaps) {
      const prefix =
        'The document repeats fields and fragments so often that checking them would take more comparisons than';
      throw RequestError.overLimit('MAX_OVERLAPS_LIMIT', prefix, limits, 'overlaps');
    }

    for (const merged of level.fields.values()) {
      const below = merged.flatMap((field) => field.selectionSet ?? []);
      if (below.length > 0) descend(below, depth + 1, introspecting || merged.every(isIntrospection));
    }
  }

  for (const operation of operations) {
    aliases = 0;
    descend([operation.selectionSet], 1, false);
  }
}

export function tooDeep(limits: Limits): RequestError {
  return RequestError.overLimit('MAX_DEPTH_LIMIT', 'The operation is nested deeper than', limits, 'depth');
}

export function isIntrospection({ name }: FieldNode): boolean {
  return name.value === '__schema' || name.value === '__type';
}

// Arguments and directives are worked on again wherever their fragment is spread.
function weightOf(selection: SelectionNode): number {
  const { loc } = selection;
  const below = selection.kind === Kind.FRAGMENT_SPREAD ? undefined : selection.selectionSet;
  const end = below?.loc?.start ?? loc?.end ?? 0;
  let tokens = 0;
  for (let token = loc?.startToken ?? null; token && token.start < end; token = token.next) tokens++;
  return 1 + Math.floor(tokens / TOKENS_PER_SELECTION + (end - (loc?.start ?? 0)) / CHARACTERS_PER_SELECTION);
}

// Validation compares each pair of fields that merge, arguments and all, once for each fragment that encloses them,
// and each fragment with the fields and fragments beside it.
function comparisonsAt({ fields, spread, nesting }: Level): number {
  let pairs = 0;
  for (const merged of fields.values()) {
    if (merged.length === 1) continue;
    const distinct = [...new Set(merged)];
    const weight = distinct.reduce(
      (sum, field) => sum + 1 + argumentLength(field) / ARGUMENT_CHARACTERS_PER_COMPARISON,
      0,
    );
    pairs += ((distinct.length - 1) * weight) / 2;
  }
  return (pairs + fields.size) * nesting + spread.size * (spread.size + fields.size);
}

export function argumentLength({ arguments: given = [] }: Pick<FieldNode, 'arguments'>): number {
  return (given.at(-1)?.loc?.end ?? 0) - (given[0]?.loc?.start ?? 0);
}
