// A contract is made from the composed supergraph, as in Apollo's GraphOS. By then every subgraph's tags are merged under
// one name, Federation 1 subgraphs are upgraded, and the keys and inputs that the planner needs are fixed.
import {
  buildSchema,
  defaultPrintOptions,
  errorCauses,
  FeatureVersion,
  INACCESSIBLE_VERSIONS,
  inaccessibleIdentity,
  printSchema,
  shallowOrderPrintedDefinitions,
  type DirectiveDefinition,
  type Schema,
} from '@apollo/federation-internals';
import { annotationsOf } from '@braid/supergraph';
import type { GraphQLError } from 'graphql';
import type { Composition } from './compose.js';
import { findHiddenElements, type TagFilter } from './hidden-elements.js';
import type { Problem } from './problem.js';

const TAG_SPEC = 'https://specs.apollo.dev/tag';
const TAG_NAME = /^[\w/-]{1,128}$/;

const HINTS: Readonly<Record<string, string>> = {
  REFERENCED_INACCESSIBLE: 'Tag them alike, so that the contract has both or neither. A type with no field is hidden.',
  QUERY_ROOT_TYPE_INACCESSIBLE: 'Leave at least one field of Query in the contract.',
  REQUIRED_INACCESSIBLE: 'Give it a default value, make it nullable, or hide what it belongs to as well.',
  DEFAULT_VALUE_USES_INACCESSIBLE: 'Change the default value, or hide what has it as well.',
  IMPLEMENTED_BY_INACCESSIBLE: "Put the same tag on the interface's argument.",
};

/** Says what is wrong with a filter, if anything is. */
export function tagFilterProblem({ include, exclude }: TagFilter): string | undefined {
  if (include.length + exclude.length === 0) return 'A contract needs at least one tag to include or exclude.';
  const malformed = [...include, ...exclude].find((tag) => !TAG_NAME.test(tag));
  if (malformed !== undefined)
    return `${JSON.stringify(malformed)} is not a tag name. Use 1 to 128 letters, digits, "-", "_" and "/".`;
  const inBoth = include.find((tag) => exclude.includes(tag));
  return inBoth === undefined ? undefined : `The tag "${inBoth}" is both included and excluded. Choose one.`;
}

/** Marks what a contract leaves out as `@inaccessible`, so that it is gone from the API but still serves the planner. */
export function filterSupergraph(supergraph: string, filter: TagFilter): Composition {
  const message = tagFilterProblem(filter);
  if (message)
    return { kind: 'failed', problems: [{ code: 'INVALID_CONTRACT', message, places: [], hint: 'Correct the tags.' }] };

  const schema = buildSchema(supergraph);
  const tags = new Map<string, string[]>();
  for (const { coordinate, arguments: given } of annotationsOf<{ name: string }>(schema, TAG_SPEC, 'tag'))
    tags.set(coordinate, [...(tags.get(coordinate) ?? []), given.name]);

  const inaccessible = linkInaccessible(schema);
  for (const element of findHiddenElements(schema, tags, filter, inaccessible)) element.applyDirective(inaccessible);
  try {
    schema.toAPISchema();
  } catch (error) {
    const causes = error instanceof Error ? errorCauses(error) : undefined;
    if (!causes) throw error;
    return { kind: 'failed', problems: causes.map(problemOf) };
  }

  const inUse = new Set([...tags.values()].flat());
  return {
    kind: 'composed',
    supergraph: printSchema(schema, shallowOrderPrintedDefinitions(defaultPrintOptions)),
    warnings: [...new Set([...filter.include, ...filter.exclude])]
      .filter((tag) => !inUse.has(tag))
      .map((tag) => `Nothing has the tag "${tag}". Check its spelling, and that the subgraphs import @tag.`),
  };
}

function linkInaccessible(schema: Schema): DirectiveDefinition {
  const features = schema.coreFeatures!;
  if (!features.getByIdentity(inaccessibleIdentity)) {
    const spec = INACCESSIBLE_VERSIONS.find(new FeatureVersion(0, 2))!;
    features.coreDefinition.applyFeatureToSchema(schema, spec, undefined, 'SECURITY');
  }
  return schema.directive(features.getByIdentity(inaccessibleIdentity)!.directiveNameInSchema('inaccessible'))!;
}

/** Apollo's messages speak of a directive that nobody wrote. */
function problemOf({ message, extensions }: GraphQLError): Problem {
  const code = typeof extensions?.code === 'string' ? extensions.code : 'INVALID_CONTRACT';
  return {
    code,
    message: message.replaceAll('@inaccessible', 'hidden').replaceAll('the API schema', 'the contract'),
    places: [],
    hint: HINTS[code] ?? 'Change the tags on the definitions that the message names.',
  };
}
