// GraphQL has `@oneOf` built in, but Apollo's composer does not know it: it rejects the directive where a subgraph has
// not declared it, and otherwise leaves it out of the supergraph.
import { GraphQLError, Kind } from 'graphql';
import type { ASTNode, InputObjectTypeDefinitionNode, InputObjectTypeExtensionNode } from 'graphql';
import type { ParsedSubgraph } from './locate.js';

type InputNode = InputObjectTypeDefinitionNode | InputObjectTypeExtensionNode;

/** The names of the `@oneOf` input types, and what is wrong with them. */
export function findOneOfTypes(subgraphs: readonly ParsedSubgraph[]): { names: string[]; errors: GraphQLError[] } {
  const declarations = new Map<string, Map<string, InputNode[]>>();
  for (const { name: subgraph, typeDefs } of subgraphs) {
    for (const node of typeDefs.definitions) {
      if (node.kind !== Kind.INPUT_OBJECT_TYPE_DEFINITION && node.kind !== Kind.INPUT_OBJECT_TYPE_EXTENSION) continue;
      const bySubgraph = declarations.get(node.name.value) ?? new Map<string, InputNode[]>();
      declarations.set(node.name.value, bySubgraph.set(subgraph, [...(bySubgraph.get(subgraph) ?? []), node]));
    }
  }
  const oneOfTypes = [...declarations].filter(([, bySubgraph]) => [...bySubgraph.values()].some(hasOneOf));
  return {
    names: oneOfTypes.map(([name]) => name),
    errors: oneOfTypes.flatMap(([name, bySubgraph]) => errorsOf(name, [...bySubgraph])),
  };
}

function hasOneOf(nodes: readonly InputNode[]): boolean {
  return nodes.some(({ directives }) => directives?.some(({ name }) => name.value === 'oneOf'));
}

function errorsOf(type: string, declarations: [subgraph: string, nodes: InputNode[]][]): GraphQLError[] {
  const error = (code: string, message: string, nodes: ASTNode[]) =>
    new GraphQLError(message, { nodes, extensions: { code } });

  const plain = declarations.filter(([, nodes]) => !hasOneOf(nodes));
  if (plain.length > 0) {
    const marked = declarations.filter(([, nodes]) => hasOneOf(nodes));
    const listed = (some: typeof plain) =>
      `${some.length === 1 ? 'subgraph' : 'subgraphs'} ${some.map(([subgraph]) => `"${subgraph}"`).join(', ')}`;
    const message = `Input type "${type}" has @oneOf in ${listed(marked)} but not in ${listed(plain)}.`;
    return [
      error(
        'ONE_OF_MISMATCH',
        message,
        [...plain, ...marked].map(([, nodes]) => nodes[0]!),
      ),
    ];
  }

  return declarations.flatMap(([subgraph, nodes]) =>
    nodes
      .flatMap(({ fields = [] }) => fields)
      .filter((field) => field.type.kind === Kind.NON_NULL_TYPE || field.defaultValue)
      .map((field) => {
        const fault = field.defaultValue ? 'cannot have a default value' : 'must be nullable';
        const message = `[${subgraph}] Field "${type}.${field.name.value}" ${fault}, because "${type}" has @oneOf.`;
        return error('ONE_OF_FIELD_INVALID', message, [field]);
      }),
  );
}
