import { Kind, valueFromASTUntyped, visit, type DirectiveNode, type DocumentNode, type ValueNode } from 'graphql';

/** How deeply each list argument of Federation's directives is nested. */
const LIST_DEPTHS = new Map([
  ['link(import:)', 1],
  ['requiresScopes(scopes:)', 2],
  ['policy(policies:)', 2],
  ['listSize(slicingArguments:)', 1],
  ['listSize(sizedFields:)', 1],
]);

/**
 * Writes out the lists that GraphQL lets a single value stand for, as in `@listSize(slicingArguments: "first")`.
 * Apollo's composer does not coerce them, and would read the letters of the string as the list.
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

/** Gives Federation's name for a directive that the subgraph has imported, renamed or prefixed, and '' for its own. */
function federationNames(document: DocumentNode): (name: string) => string {
  const link = document.definitions
    .flatMap((node) =>
      node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? (node.directives ?? []) : [],
    )
    .filter(({ name }) => name.value === 'link')
    .map(argumentsOf)
    .find(({ url }) => String(url).startsWith('https://specs.apollo.dev/federation/'));
  if (!link) return () => '';

  const names = new Map([['@link', '@link']]);
  for (const entry of [link.import].flat()) {
    const { name, as = name } = (typeof entry === 'string' ? { name: entry } : (entry ?? {})) as Record<
      string,
      unknown
    >;
    if (typeof name === 'string' && typeof as === 'string') names.set(as, name);
  }
  const prefix = `${typeof link.as === 'string' ? link.as : 'federation'}__`;
  return (name) => (name.startsWith(prefix) ? name.slice(prefix.length) : (names.get(`@${name}`)?.slice(1) ?? ''));
}

function argumentsOf(directive: DirectiveNode): Record<string, unknown> {
  const given = directive.arguments ?? [];
  return Object.fromEntries(given.map(({ name, value }) => [name.value, valueFromASTUntyped(value)]));
}
