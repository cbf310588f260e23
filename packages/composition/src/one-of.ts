// GraphQL has `@oneOf` built in, but Apollo's composer does not know it: it rejects the directive where a subgraph has
// not declared it, and otherwise leaves it out of the supergraph.
import { defaultPrintOptions, printSchema, shallowOrderPrintedDefinitions } from '@apollo/federation-internals';
import type { InputObjectType, Schema } from '@apollo/federation-internals';
import { DirectiveLocation, GraphQLError, Kind, parse, visit } from 'graphql';
import type { ASTNode, DocumentNode, InputObjectTypeDefinitionNode, InputObjectTypeExtensionNode } from 'graphql';
import type { ParsedSubgraph } from './locate.js';

type InputNode = InputObjectTypeDefinitionNode | InputObjectTypeExtensionNode;

const DECLARATION = parse('directive @oneOf on INPUT_OBJECT', { noLocation: true }).definitions;

/** Declares `@oneOf` in a subgraph that uses it and has not. */
export function declareOneOf(document: DocumentNode): DocumentNode {
  let isUsed = false;
  visit(document, { Directive: ({ name }) => void (isUsed ||= name.value === 'oneOf') });
  const isDeclared = document.definitions.some(
    (node) => node.kind === Kind.DIRECTIVE_DEFINITION && node.name.value === 'oneOf',
  );
  return isUsed && !isDeclared ? { ...document, definitions: [...document.definitions, ...DECLARATION] } : document;
}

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

/** Puts `@oneOf` on the named types of a supergraph, and prints it as the composer does. */
export function printWithOneOf(supergraph: Schema, names: readonly string[]): string {
  const directive = supergraph.directive('oneOf') ?? supergraph.addDirectiveDefinition('oneOf');
  directive.addLocations(DirectiveLocation.INPUT_OBJECT);
  for (const name of names) {
    const type = supergraph.type(name) as InputObjectType | undefined;
    if (type && !type.hasAppliedDirective(directive)) type.applyDirective(directive);
  }
  return printSchema(supergraph, shallowOrderPrintedDefinitions(defaultPrintOptions));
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
