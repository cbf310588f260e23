import type { Schema } from '@apollo/federation-internals';
import { annotationsOf } from '@braid/supergraph';
import { parse, print, visit, type FieldNode } from 'graphql';

/** A field that a `@key` or `@requires` names, at any depth. */
export interface JoinInput {
  readonly name: string;
  readonly arguments: string;
}

/** What the supergraph says of how subgraphs are joined, as far as the gateway needs it outside the planner. */
export interface Joins {
  /** The names of all fields in any `@key` or `@requires`. */
  readonly inputNames: ReadonlySet<string>;
  /** The inputs of each field that has `@requires`, by the field's name. */
  readonly requires: ReadonlyMap<string, readonly JoinInput[]>;
  /** The `@override` labels on each field, by the field's name. */
  readonly overrideLabels: ReadonlyMap<string, readonly string[]>;
  /** The subgraphs that resolve a field, by coordinate. A field that all of its type's subgraphs resolve is absent. */
  readonly resolvers: ReadonlyMap<string, readonly string[]>;
}

interface JoinField {
  graph?: string;
  requires?: string;
  external?: boolean;
  overrideLabel?: string;
}

const JOIN = 'https://specs.apollo.dev/join';

export function readJoins(schema: Schema): Joins {
  const requires = new Map<string, JoinInput[]>();
  const overrideLabels = new Map<string, string[]>();
  const resolvers = new Map<string, string[]>();
  for (const { coordinate, arguments: field } of annotationsOf<JoinField>(schema, JOIN, 'field')) {
    const name = coordinate.slice(coordinate.indexOf('.') + 1);
    if (field.requires) append(requires, name, inputsOf(field.requires));
    if (field.overrideLabel) append(overrideLabels, name, [field.overrideLabel]);
    if (field.graph && !field.external) append(resolvers, coordinate, [field.graph]);
  }

  const keys = annotationsOf<{ key?: string }>(schema, JOIN, 'type').flatMap(({ arguments: { key } }) =>
    key ? inputsOf(key) : [],
  );
  const inputNames = new Set([...keys, ...[...requires.values()].flat()].map(({ name }) => name));
  return { inputNames, requires, overrideLabels, resolvers };
}

export function argumentsAsText(field: FieldNode): string {
  return (field.arguments ?? []).map(print).sort().join();
}

function inputsOf(fieldSet: string): JoinInput[] {
  const inputs: JoinInput[] = [];
  visit(parse(/^\s*\{/.test(fieldSet) ? fieldSet : `{${fieldSet}\n}`), {
    Field(field) {
      inputs.push({ name: field.name.value, arguments: argumentsAsText(field) });
    },
  });
  return inputs;
}

function append<T>(lists: Map<string, T[]>, key: string, items: T[]): void {
  lists.set(key, [...(lists.get(key) ?? []), ...items]);
}
