import { Kind, valueFromASTUntyped, visit, type DirectiveNode, type DocumentNode, type ValueNode } from 'graphql';

/** How deeply each list argument of Federation's directives is nested. */
const LIST_DEPTHS = new Map([
  ['link(import:)', 1],
  ['requiresScopes(scopes:)', 2],
  ['policy(policies:)', 2],
  ['listSize(slicingArguments:)', 1],
  ['listSize(sizedFields:)', 1],
]);
const APOLLO_SPEC = /^https:\/\/specs\.apollo\.dev\/(\w+)\//;

/**
 * Writes out the lists that GraphQL lets a single value stand for, as in `@listSize(slicingArguments: "first")`.
 * Apollo's libraries do not coerce them, and would read the letters of the string as the list.
 */
export function coerceDirectiveLists(document: DocumentNode): DocumentNode {
  const federationNameOf = federationNames(document);
  return visit(document, {
    Directive: (directive) => ({
      ...directive,
      arguments: directive.arguments?.map((argument) => {
        const depth = LIST_DEPTHS.get(`${federationNameOf(directive.name.value)}(${argument.name.value}:)`);
        return depth ? { ...argument, value: asList(argument.value, depth) } : argument;
      }),
    }),
  });
}

function asList(value: ValueNode, depth: number): ValueNode {
  if (depth === 0 || value.kind === Kind.NULL) return value;
  const values = value.kind === Kind.LIST ? value.values : [value];
  return { kind: Kind.LIST, loc: value.loc, values: values.map((item) => asList(item, depth - 1)) };
}

/**
 * Gives Federation's name for a directive that the document has imported, renamed or prefixed, and '' for its own. A
 * subgraph links them all as one spec, and a supergraph links a spec for each feature.
 */
export function federationNames(document: DocumentNode): (name: string) => string {
  const links = document.definitions
    .flatMap((node) =>
      node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? (node.directives ?? []) : [],
    )
    .filter(({ name }) => name.value === 'link')
    .map(argumentsOf);

  const names = new Map<string, string>();
  const prefixes: string[] = [];
  for (const link of links) {
    const spec = APOLLO_SPEC.exec(String(link.url))?.[1];
    if (!spec) continue;
    names.set('@link', '@link');
    prefixes.push(`${typeof link.as === 'string' ? link.as : spec}__`);
    for (const entry of [link.import].flat()) {
      const { name, as = name } = (typeof entry === 'string' ? { name: entry } : (entry ?? {})) as Record<
        string,
        unknown
      >;
      if (typeof name === 'string' && typeof as === 'string') names.set(as, name);
    }
  }
  return (name) => {
    const prefix = prefixes.find((each) => name.startsWith(each));
    return prefix ? name.slice(prefix.length) : (names.get(`@${name}`)?.slice(1) ?? '');
  };
}

function argumentsOf(directive: DirectiveNode): Record<string, unknown> {
  const given = directive.arguments ?? [];
  return Object.fromEntries(given.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]));
}
