// GraphQL has `@oneOf` built in, but Apollo's libraries know it only where a document declares it.
import type { InputObjectType, Schema } from '@apollo/federation-internals';
import { DirectiveLocation, Kind, parse, visit, type DocumentNode } from 'graphql';

const DECLARATION = parse('directive @oneOf on INPUT_OBJECT', { noLocation: true }).definitions;

/** Declares `@oneOf` in a document that uses it and has not. */
export function declareOneOf(document: DocumentNode): DocumentNode {
  let isUsed = false;
  visit(document, { Directive: ({ name }) => void (isUsed ||= name.value === 'oneOf') });
  const isDeclared = document.definitions.some(
    (node) => node.kind === Kind.DIRECTIVE_DEFINITION && node.name.value === 'oneOf',
  );
  return isUsed && !isDeclared ? { ...document, definitions: [...document.definitions, ...DECLARATION] } : document;
}

/** Puts `@oneOf` on those of the named input types that the schema has. */
export function markOneOf(schema: Schema, names: readonly string[]): void {
  const directive = schema.directive('oneOf') ?? schema.addDirectiveDefinition('oneOf');
  directive.addLocations(DirectiveLocation.INPUT_OBJECT);
  for (const name of names) {
    const type = schema.type(name) as InputObjectType | undefined;
    if (type && !type.hasAppliedDirective(directive)) type.applyDirective(directive);
  }
}
