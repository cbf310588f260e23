// Makes the operation of a failing case small.
import { Kind, parse, print, validate, visit } from 'graphql';

/** Gives the smallest operation found for which `stillFails` holds. */
export async function shrinkOperation(schema, operation, stillFails) {
  for (let at = 0, hasShrunk = false; ;) {
    const edits = editsOf(operation.document);
    if (at >= edits.length) {
      if (!hasShrunk) return operation;
      [at, hasShrunk] = [0, false];
      continue;
    }
    const candidate = applyEdit(schema, operation, edits[at]);
    if (candidate && (await stillFails(candidate))) [operation, hasShrunk] = [candidate, true];
    else at++;
  }
}

/** Each edit is a node, and the nodes to put in its place. */
function editsOf(document) {
  const edits = [];
  const remove = (node) => void edits.push([node, []]);
  visit(document, {
    Field(node) {
      remove(node);
      if (node.alias) edits.push([node, [{ ...node, alias: undefined }]]);
      if (node.selectionSet) edits.push([node, node.selectionSet.selections]);
    },
    InlineFragment: (node) => void edits.push([node, []], [node, node.selectionSet.selections]),
    FragmentSpread(node) {
      const { typeCondition, selectionSet } = document.definitions.find(({ name }) => name?.value === node.name.value);
      const inline = { kind: Kind.INLINE_FRAGMENT, typeCondition, directives: node.directives, selectionSet };
      edits.push([node, []], [node, [inline]]);
    },
    Directive: remove,
    Argument: remove,
  });
  return edits;
}

function applyEdit(schema, operation, [target, replacements]) {
  const replaceIn = (node, key) =>
    node[key]?.includes(target)
      ? { ...node, [key]: node[key].flatMap((each) => (each === target ? replacements : each)) }
      : undefined;
  const edited = visit(operation.document, {
    enter: (node) => replaceIn(node, 'selections') ?? replaceIn(node, 'directives') ?? replaceIn(node, 'arguments'),
  });
  let isEmpty = false;
  visit(edited, { SelectionSet: ({ selections }) => void (isEmpty ||= selections.length === 0) });
  if (isEmpty) return undefined;

  const query = print(withoutUnused(edited));
  const document = parse(query, { noLocation: true });
  if (validate(schema, document).length > 0) return undefined;
  const names = document.definitions[0].variableDefinitions.map(({ variable }) => variable.name.value);
  const variables = Object.fromEntries(Object.entries(operation.variables).filter(([name]) => names.includes(name)));
  return { ...operation, query, document, variables };
}

/** Drops the fragments and variables that the operation does not reach. */
export function withoutUnused(document) {
  const [operation, ...fragments] = document.definitions;
  const reached = new Set([operation]);
  const variables = new Set();
  for (const { selectionSet } of reached) {
    visit(selectionSet, {
      FragmentSpread: (node) => void reached.add(fragments.find(({ name }) => name.value === node.name.value)),
      Variable: ({ name }) => void variables.add(name.value),
    });
  }
  const variableDefinitions = operation.variableDefinitions.filter(({ variable }) =>
    variables.has(variable.name.value),
  );
  return { ...document, definitions: [{ ...operation, variableDefinitions }, ...[...reached].slice(1)] };
}
