// A subgraph that knows only what it owns or is sent, and records every request that a real one could not answer.
import { buildASTSchema, executeSync, Kind, parse, validate } from 'graphql';
import { applySuffix, mapItems, OBJECTS_PER_TYPE } from './data.js';
import { possibleTypes } from './generate/schema.js';

/** A fault of the gateway. `kind` groups the failures of a run. */
class Violation extends Error {
  constructor(kind, detail) {
    super(`${kind}: ${detail}`);
    this.kind = kind;
  }
}

export class StrictSubgraph {
  #graph;
  #subgraph;
  #schema;

  constructor(graph, subgraph) {
    this.#graph = graph;
    this.#subgraph = subgraph;
    this.#schema = executableSchema(subgraph.sdl);
  }

  /** Gives the response, and the violations as `{ kind, message }`. */
  answer({ query, variables, operationName }, data) {
    let document;
    try {
      document = parse(query, { noLocation: true });
    } catch (error) {
      return rejection([error]);
    }
    const errors = validate(this.#schema, document);
    if (errors.length > 0) return rejection(errors);

    const violations = [];
    const response = executeSync({
      schema: this.#schema,
      document,
      operationName,
      variableValues: variables,
      typeResolver: ({ type }) => this.#nameOf(type),
      fieldResolver: (object, args, _, info) => {
        try {
          return this.#resolve(object, args, info, data);
        } catch (error) {
          if (error instanceof Violation) violations.push(error);
          throw error;
        }
      },
    });
    return 'data' in response ? { response, violations } : rejection(response.errors);
  }

  #nameOf(type) {
    return (this.#subgraph.hasInterfaceObject ? (type.entityInterface ?? type) : type).name;
  }

  #resolve(source, args, info, data) {
    const { fieldName: name, parentType } = info;
    if (name === '_entities') return args.representations.map((sent) => ({ ...this.#findEntity(sent, data), sent }));

    const type = this.#graph.types.get(parentType.name);
    const object = source ?? { type, index: 0 };
    const placement = this.#subgraph.types.get(type).fields.get(name);
    const coordinate = `${type.name}.${name}`;
    const provided = applicable(object.provided ?? [], object.type).filter((selection) => selection.name === name);
    if (placement.external && provided.length === 0) throw new Violation('external field not provided', coordinate);
    if (placement.isRetired) throw new Violation('field read from the wrong side of an @override', coordinate);

    let inputs;
    if (placement.requires && object.sent) inputs = readInputs(object.sent, placement.requires, coordinate);
    else if (placement.requires && !covers(object.provided ?? [], placement.requires)) {
      throw new Violation('required input not sent', `${coordinate} was selected outside _entities`);
    }

    const value = data.read(object, name, args, inputs);
    if (!placement.field.target) return applySuffix(value, info);
    const below = [...(placement.provides ?? []), ...provided.flatMap(({ selections }) => selections)];
    return mapItems(value, (child) => ({ ...child, provided: below }));
  }

  /** Every resolvable key that is sent whole must name the same object, since a real subgraph may use any of them. */
  #findEntity(sent, data) {
    const type = this.#graph.types.get(sent?.__typename);
    const keys = (this.#subgraph.types.get(type)?.keys ?? []).filter(({ resolvable }) => resolvable);
    const whole = keys.filter(({ selections }) => holdsKey(sent, selections));
    if (whole.length === 0) throw new Violation('representation with no valid key', JSON.stringify(sent));

    const key = whole.flatMap(({ selections }) => selections);
    const wanted = JSON.stringify(readInputs(sent, key));
    for (const member of possibleTypes(type)) {
      for (let index = 0; index < OBJECTS_PER_TYPE; index++) {
        if (JSON.stringify(data.select({ type: member, index }, key)) === wanted) return { type: member, index };
      }
    }
    throw new Violation('representation of no entity', JSON.stringify(sent));
  }
}

function rejection(errors) {
  const violations = errors.map(({ message }) => new Violation('invalid subgraph operation', message));
  return { response: { errors }, violations };
}

function applicable(selections, type) {
  return selections.flatMap((each) => (each.on ? (each.on === type ? applicable(each.selections, type) : []) : each));
}

function covers(provided, required) {
  return required.every(({ name, on, arguments: args, selections }) => {
    const matches = provided.filter((each) => each.name === name && each.on === on);
    const below = matches.flatMap((each) => each.selections ?? []);
    return !args && matches.length > 0 && covers(below, selections ?? []);
  });
}

function holdsKey(sent, key) {
  return key.every(({ name, selections }) => sent[name] != null && (!selections || holdsKey(sent[name], selections)));
}

/** Reads a field set from a representation, in the form that `Data.select` gives. */
function readInputs(sent, selections, coordinate) {
  if (sent === null) return null;
  if (Array.isArray(sent)) return sent.map((item) => readInputs(item, selections, coordinate));
  return selections.flatMap(({ name = '__typename', on, selections: below }) => {
    if (sent[name] === undefined) {
      const kind = on
        ? 'required input sent without the __typename that its fragments need'
        : 'required input not sent';
      throw new Violation(kind, `${coordinate} needs ${name} in ${JSON.stringify(sent)}`);
    }
    if (on) return on.name === sent.__typename ? readInputs(sent, below, coordinate) : [];
    if (name === '__typename') return [];
    return [below ? readInputs(sent[name], below, coordinate) : sent[name]];
  });
}

/** The subgraph's types with `_entities` added. Federation's directives mean nothing to graphql-js, which skips them. */
function executableSchema(sdl) {
  const definitions = parse(sdl, { noLocation: true })
    .definitions.filter(({ kind }) => kind !== Kind.SCHEMA_EXTENSION)
    .map((node) => (node.kind === Kind.OBJECT_TYPE_EXTENSION ? { ...node, kind: Kind.OBJECT_TYPE_DEFINITION } : node));
  const entities = definitions
    .filter(({ kind }) => kind === Kind.OBJECT_TYPE_DEFINITION)
    .filter(({ directives }) => directives.some(({ name }) => name.value === 'key'))
    .map(({ name }) => name.value);
  const hasQuery = definitions.some(({ name }) => name.value === 'Query');
  const additions = [
    `${hasQuery ? 'extend ' : ''}type Query { _service: String }`,
    entities.length > 0 &&
      `scalar _Any  union _Entity = ${entities.join(' | ')}
       extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`,
  ];
  definitions.push(...parse(additions.filter(Boolean).join('\n')).definitions);
  return buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValid: true });
}
