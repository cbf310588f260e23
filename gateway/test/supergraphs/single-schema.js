// The right answer: graphql-js on the API schema, with all the data in one place.
import { executeSync, responsePathAsArray } from 'graphql';
import { applySuffix, Data, mapItems } from './data.js';

/** Gives the result, the mutation fields that ran, and the type of the object at each path. */
export function executeOnSingleSchema(graph, { document, variables, kind, failsNonNull }) {
  const data = new Data({ failsNonNull });
  const root = { type: graph.types.get(kind === 'mutation' ? 'Mutation' : 'Query'), index: 0 };
  const typeAt = new Map([['', root.type.name]]);

  function fieldResolver(object, args, _, info) {
    const field = object.type.fields.get(info.fieldName);
    const contextual = (field.contexts ?? []).map(({ argument, paths }) => {
      let ancestor = object.parent;
      while (!paths.has(ancestor.type)) ancestor = ancestor.parent;
      return [argument, data.follow(ancestor, paths.get(ancestor.type))];
    });
    const value = data.read(object, field.name, { ...args, ...Object.fromEntries(contextual) });
    if (!field.target) return applySuffix(value, info);
    const path = responsePathAsArray(info.path);
    return mapItems(value, (child, indexes) => {
      typeAt.set([...path, ...indexes].join('.'), child.type.name);
      return { ...child, parent: object };
    });
  }

  const result = executeSync({
    schema: graph.schema,
    document,
    variableValues: variables,
    rootValue: root,
    fieldResolver,
    typeResolver: ({ type }) => type.name,
  });
  return { result: JSON.parse(JSON.stringify(result)), mutations: data.mutations, typeAt };
}
