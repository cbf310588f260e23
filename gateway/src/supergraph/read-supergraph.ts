import {
  DEFAULT_SUPPORTED_SUPERGRAPH_FEATURES,
  defaultPrintOptions,
  errorCauses,
  isLeafType,
  isNonNullType,
  isObjectType,
  printDirectiveDefinition,
  printSchema,
  printType,
  Supergraph,
  type CoreFeature,
  type Schema,
  type Type,
} from '@apollo/federation-internals';
import {
  annotationsOf,
  coerceDirectiveLists,
  declareOneOf,
  ENFORCED_FEATURES,
  markOneOf,
  nodeLookupsIn,
  readAccessRules,
  readPolicyRules,
  type AccessRule,
} from '@braid/supergraph';
import { GraphQLError, parse, print, type DocumentNode } from 'graphql';
import type { JoinData } from './joins.js';
import { readCacheTags, type TagFormats } from './read-cache-tags.js';
import { readHiddenSlices, type HiddenSlice } from './read-hidden-slices.js';
import { readJoins } from './read-joins.js';

export interface ListSize {
  readonly assumedSize?: number;
  readonly slicingArguments?: readonly string[];
  readonly sizedFields?: readonly string[];
  readonly requireOneSlicingArgument?: boolean;
  /** The slicing arguments that clients cannot see, by path. */
  readonly hiddenSlices?: Readonly<Record<string, HiddenSlice>>;
}

/** `@cost` and `@listSize`, by coordinate. */
export interface CostHints {
  readonly weights: ReadonlyMap<string, number>;
  readonly listSizes: ReadonlyMap<string, ListSize>;
}

/** All that the gateway takes from a supergraph, as plain data that a worker thread can hand over. */
export interface SupergraphData {
  /** The SDL of the API schema, in pieces that can be parsed one at a time. */
  readonly apiDefinitions: readonly string[];
  readonly subgraphs: readonly { readonly name: string; readonly url: string }[];
  readonly joins: JoinData;
  readonly accessRules: ReadonlyMap<string, AccessRule>;
  readonly policyRules: ReadonlyMap<string, AccessRule>;
  readonly costHints: CostHints;
  readonly tagFormats: TagFormats;
  readonly nodeLookups: readonly LookupData[];
}

export interface LookupData {
  readonly coordinate: string;
  readonly prefix: string;
  readonly typeName: string;
  /** The hidden fields of its type that are non-null scalars or enums, and take no arguments. */
  readonly hiddenLeaves: readonly { readonly name: string; readonly typeName: string }[];
}

/** The data, or the sentences that say why the supergraph cannot be served. */
export type ReadResult = { readonly data: SupergraphData } | { readonly problem: string };

export interface ReadOptions {
  /** Passes over a feature that Braid has never heard of, unless its link is `for: SECURITY` or `for: EXECUTION`. */
  readonly ignoresNewFeatures?: boolean;
}

const APOLLO_SPECS = 'https://specs.apollo.dev/';
const COST = `${APOLLO_SPECS}cost`;
const INACCESSIBLE = `${APOLLO_SPECS}inaccessible`;
const SUPPORTED_FEATURES = new Set([...DEFAULT_SUPPORTED_SUPERGRAPH_FEATURES, ...ENFORCED_FEATURES]);
/** These change what a subgraph must be sent, whether or not their link says what it is `for:`. */
const FEATURES_THAT_CANNOT_BE_IGNORED = ['connect', 'source'].map((name) => APOLLO_SPECS + name);

/** Checks a supergraph with Apollo's own rules, and reads it. On a large graph this takes seconds. */
export function readSupergraph(sdl: string, options: ReadOptions = {}): ReadResult {
  try {
    const supergraph = Supergraph.build(parseSupergraph(sdl), { supportedFeatures: SUPPORTED_FEATURES });
    const { schema } = supergraph;
    const unsupported = [...(schema.coreFeatures?.allFeatures() ?? [])]
      .filter(
        (feature) => FEATURES_THAT_CANNOT_BE_IGNORED.includes(feature.url.identity) || isUnknown(feature, options),
      )
      .map(({ url }) => String(url));
    if (unsupported.length > 0) return { problem: explainUnsupported(unsupported) };

    const hidden = new Set(annotationsOf(schema, INACCESSIBLE, 'inaccessible').map(({ coordinate }) => coordinate));
    return {
      data: {
        apiDefinitions: printDefinitions(apiSchemaOf(supergraph)),
        subgraphs: supergraph.subgraphsMetadata(),
        joins: readJoins(schema),
        accessRules: readAccessRules(schema),
        policyRules: readPolicyRules(schema),
        costHints: readCostHints(schema, hidden),
        tagFormats: readCacheTags(schema),
        nodeLookups: readLookups(schema, hidden),
      },
    };
  } catch (error) {
    return { problem: explain(error as Error) };
  }
}

/**
 * Whether a link is to a feature of Apollo's, or a version of one, that came after Braid. Teams also name directives of
 * their own under Apollo's host for `@composeDirective`, and those are told apart by being imported.
 */
function isUnknown({ url, imports }: CoreFeature, { ignoresNewFeatures }: ReadOptions): boolean {
  const known = [...SUPPORTED_FEATURES, `${APOLLO_SPECS}link/v1.0`, `${COST}/v0.1`];
  if (!url.identity.startsWith(APOLLO_SPECS) || url.name === 'federation' || known.includes(String(url))) return false;
  const isNewVersion = known.some((each) => each.startsWith(`${url.identity}/`));
  return isNewVersion || (imports.length === 0 && !ignoresNewFeatures);
}

/** Rewrites valid GraphQL that Apollo's checks would reject. Each rewrite walks the document, so it runs only if needed. */
function parseSupergraph(sdl: string): DocumentNode {
  let document = parse(sdl);
  if (/slicingArguments|sizedFields/.test(sdl)) document = coerceDirectiveLists(document);
  if (sdl.includes('oneOf')) document = declareOneOf(document);
  return document;
}

/** Apollo hides the directives of linked features, and `@oneOf` is one if it was kept with `@composeDirective`. */
function apiSchemaOf(supergraph: Supergraph): Schema {
  const api = supergraph.apiSchema();
  const names = supergraph.schema
    .types()
    .filter((type) => type.kind === 'InputObjectType' && type.hasAppliedDirective('oneOf'))
    .map(({ name }) => name);
  if (names.length > 0) markOneOf(api, names);
  return api;
}

function printDefinitions(api: Schema): string[] {
  const options = { ...defaultPrintOptions, mergeTypesAndExtensions: true };
  return [
    printSchema(api, { ...options, typeFilter: () => false, directiveDefinitionFilter: () => false }),
    ...api.directives().map((directive) => printDirectiveDefinition(directive, options)),
    print(api.deferDirective().toAST()),
    ...api.types().map((type) => printType(type, options)),
  ].filter((text) => text !== '');
}

function readCostHints(schema: Schema, hidden: ReadonlySet<string>): CostHints {
  const weights = annotationsOf<{ weight: number }>(schema, COST, 'cost');
  const listSizes = annotationsOf<ListSize>(schema, COST, 'listSize');
  return {
    weights: new Map(weights.map((use) => [use.coordinate, use.arguments.weight])),
    listSizes: new Map(
      listSizes.map(({ coordinate, arguments: given }) => {
        const hiddenSlices = readHiddenSlices(schema, hidden, coordinate, given.slicingArguments ?? []);
        return [coordinate, Object.keys(hiddenSlices).length > 0 ? { ...given, hiddenSlices } : given];
      }),
    ),
  };
}

function readLookups(schema: Schema, hidden: ReadonlySet<string>): LookupData[] {
  return nodeLookupsIn(schema).map(({ coordinate, arguments: { prefix } }) => {
    const returned = (schema.elementByCoordinate(coordinate) as { type?: Type } | undefined)?.type;
    const fields = returned && isObjectType(returned) ? returned.fields() : [];
    const hiddenLeaves = fields.flatMap((field) => {
      const { name, type } = field;
      if (!hidden.has(field.coordinate) || field.hasArguments() || !type || !isNonNullType(type)) return [];
      return isLeafType(type.ofType) ? { name, typeName: type.ofType.name } : [];
    });
    return { coordinate, prefix, typeName: String(returned), hiddenLeaves };
  });
}

function explain(error: Error): string {
  const causes = errorCauses(error) ?? [error];
  const unsupported = causes.flatMap(
    ({ message }) => /^feature (\S+) is for: \w+ but is unsupported/.exec(message)?.[1] ?? [],
  );
  if (unsupported.length > 0) return explainUnsupported(unsupported);
  const line = error instanceof GraphQLError && error.message.startsWith('Syntax') && error.locations?.[0]?.line;
  const reasons = causes.slice(0, 5).map(({ message }) => message.replace(/\.?$/, '.'));
  return `${line ? `Line ${line}: ` : ''}${reasons.join(' ')} Give the output of "braid compose" or "rover supergraph compose".`;
}

function explainUnsupported(features: readonly string[]): string {
  return `It needs ${features.join(' and ')}, which Braid does not support. Take that feature out of the subgraphs.`;
}
