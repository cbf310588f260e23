import { BREAK, Kind, OperationTypeNode, visit, type DocumentNode, type SelectionSetNode } from 'graphql';

const MOST_SELECTIONS = 500;

/**
 * Whether a valid document is a plain query of modest size. The compiler writes out each use of a fragment, turns
 * names into property names, and has its own reading of directives, so anything unusual in these is left to graphql-js.
 */
export function isWorthCompiling(document: DocumentNode): boolean {
  let isPlain = true;
  const refuseIf = (isUnusual: boolean) => (isUnusual ? ((isPlain = false), BREAK) : undefined);
  visit(document, {
    OperationDefinition: ({ operation }) => refuseIf(operation !== OperationTypeNode.QUERY),
    Directive: () => refuseIf(true),
    Name: ({ value }) => refuseIf(value in Object.prototype),
  });
  return isPlain && isSmall(document);
}

function isSmall({ definitions }: DocumentNode): boolean {
  const fragments = new Map<string, SelectionSetNode>();
  const waiting: SelectionSetNode[] = [];
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition.selectionSet);
    if (definition.kind === Kind.OPERATION_DEFINITION) waiting.push(definition.selectionSet);
  }

  let count = 0;
  for (const { selections } of waiting) {
    if ((count += selections.length) > MOST_SELECTIONS) return false;
    for (const selection of selections) {
      const below =
        selection.kind === Kind.FRAGMENT_SPREAD ? fragments.get(selection.name.value) : selection.selectionSet;
      if (below) waiting.push(below);
    }
  }
  return true;
}
