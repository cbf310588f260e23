// Makes the subgraphs of a failing case small. Composing is slow, so it takes a few large steps.
import { Kind, parse, print, TypeInfo, validate, visit, visitWithTypeInfo } from 'graphql';
import { composeGraph } from './compose.js';
import { fieldsSelectedBy } from './generate/dependencies.js';
import { inputsOf } from './generate/index.js';
import { isAbstract } from './generate/schema.js';

/** Drops the types and fields that the operation has no use for, and then each subgraph that it can do without. */
export async function shrinkSubgraphs(graph, operation, stillFails) {
  async function attempt(subgraphs) {
    const candidate = composeGraph({ ...graph, subgraphs });
    const isValid = candidate && validate(candidate.schema, operation.document).length === 0;
    if (isValid && (await stillFails(candidate))) graph = candidate;
  }

  const needed = neededBy(graph, operation);
  await attempt(graph.subgraphs.map((subgraph) => ({ ...subgraph, sdl: prune(graph, subgraph, needed) })));
  for (const { name, types } of graph.subgraphs) {
    // Without one side of an override, the other would be right to answer, and would be blamed for it.
    const overrides = placementsOf(types).some(({ field }) => field.isOverridden && needed.has(field));
    if (!overrides) await attempt(graph.subgraphs.filter((other) => other.name !== name));
  }
  return graph;
}

const placementsOf = (types) => [...types.values()].flatMap(({ fields }) => [...fields.values()]);

function selectedBy({ field, requires, provides }) {
  const inputs = inputsOf({ parent: field.parent, requires, contexts: field.contexts });
  return provides ? [...inputs, ...fieldsSelectedBy(field.target, provides)] : inputs;
}

/** The types and fields of the model that the operation names, and all that those need in turn. */
function neededBy({ schema, types, subgraphs }, { document }) {
  const needed = new Set([types.get('Query')]);
  const typeInfo = new TypeInfo(schema);
  const visitor = {
    SelectionSet: () => void needed.add(types.get(typeInfo.getParentType().name)),
    Field: ({ name }) => void needed.add(types.get(typeInfo.getParentType().name).fields.get(name.value)),
  };
  visit(document, visitWithTypeInfo(typeInfo, visitor));
  needed.delete(undefined);

  const add = (...items) => items.flat().forEach((item) => item && needed.add(item));
  const needOneOf = (fields) =>
    fields.some((field) => needed.has(field)) || add(fields.find(({ target }) => !target) ?? fields[0]);
  const declarations = subgraphs.flatMap((subgraph) => [...subgraph.types.values()]);
  for (let size; size !== (size = needed.size);) {
    for (const { type, keys, fields, contexts } of declarations) {
      if (contexts.length > 0 && [...needed].some((item) => item.contexts?.some(({ name }) => contexts.includes(name))))
        add(type);
      if (!needed.has(type)) continue;
      add(
        type.members,
        type.entityInterface,
        type.parent,
        ...keys.map(({ selections }) => fieldsSelectedBy(type, selections)),
      );
      for (const placement of fields.values()) {
        const { field } = placement;
        const implementations = type.members.map((member) => member.fields.get(field.name));
        if (type.keys.length > 0 && implementations.some((each) => needed.has(each))) add(field);
        if (needed.has(field))
          add(field.target, implementations, type.child?.fields.get(field.name), selectedBy(placement));
      }
      needOneOf(type.kind === 'root' ? [...type.fields.values()] : [...fields.values()].map(({ field }) => field));
    }
  }
  return needed;
}

function prune({ types }, subgraph, needed) {
  const placements = placementsOf(subgraph.types).filter(({ field }) => needed.has(field));
  // Composition rejects an external field that nothing in its subgraph uses.
  const used = new Set(placements.flatMap(selectedBy));
  const isUsed = ({ name, parent }) =>
    [parent, ...parent.members].some((type) => used.has(type.fields.get(name))) ||
    placements.some(
      ({ field }) => field.name === name && isAbstract(field.parent) && field.parent.members.includes(parent),
    );
  const kept = new Set(
    placements.filter(({ field, external }) => !external || isUsed(field)).map(({ field }) => field),
  );

  const lines = parse(subgraph.sdl).definitions.flatMap((node) => {
    const type = types.get(node.name?.value);
    if (!type) return node;
    if (!needed.has(type)) return [];
    if (node.kind === Kind.UNION_TYPE_DEFINITION) return node;
    const fields = node.fields.filter(({ name }) => kept.has(type.fields.get(name.value)));
    const interfaces = node.interfaces.filter(({ name }) => needed.has(types.get(name.value)));
    return fields.length > 0 ? { ...node, fields, interfaces } : [];
  });
  return lines.map((node) => print(node).replace(/\n\s*/g, ' ')).join('\n');
}
