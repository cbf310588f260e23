import { Kind, parse, valueFromASTUntyped, type ConstDirectiveNode } from 'graphql';

/** One subgraph's part of an entity. */
export interface Join {
  readonly subgraph: string;
  readonly entity: string;
  readonly keys: readonly string[];
  /** The fields that the subgraph resolves. */
  readonly fields: readonly string[];
}

export interface JoinGraph {
  readonly subgraphs: readonly string[];
  /** The entities that two or more subgraphs have. */
  readonly entities: readonly string[];
  /** Among an entity's joins, the one with the most fields comes first. */
  readonly joins: readonly Join[];
}

export interface GraphNode {
  readonly kind: 'subgraph' | 'entity';
  readonly name: string;
}

interface JoinArguments {
  graph?: string;
  name?: string;
  key?: string;
  external?: boolean;
  usedOverridden?: boolean;
}

/** Reads which entities join which subgraphs from a supergraph's `@join__` directives. */
export function readJoins(supergraph: string): JoinGraph {
  const { definitions } = parse(supergraph, { noLocation: true });
  const graphs = definitions.flatMap((node) =>
    node.kind === Kind.ENUM_TYPE_DEFINITION && node.name.value === 'join__Graph' ? (node.values ?? []) : [],
  );
  const names = new Map(graphs.map((value) => [value.name.value, argumentsOf(value, 'join__graph')[0]!.name!]));

  const joins = definitions.flatMap((type) => {
    if (type.kind !== Kind.OBJECT_TYPE_DEFINITION && type.kind !== Kind.INTERFACE_TYPE_DEFINITION) return [];
    const typeJoins = argumentsOf(type, 'join__type');
    const members = [...new Set(typeJoins.map(({ graph }) => graph!))];
    if (members.length < 2 || !typeJoins.some(({ key }) => key)) return [];

    const fields = (type.fields ?? []).map((field) => {
      const own = argumentsOf(field, 'join__field');
      // A field with no `@join__field` is in every subgraph that has its type.
      const resolving = own.length > 0 ? own.filter((join) => !join.external && !join.usedOverridden) : typeJoins;
      return { name: field.name.value, graphs: new Set(resolving.map(({ graph }) => graph)) };
    });
    return members
      .map((graph) => ({
        subgraph: names.get(graph)!,
        entity: type.name.value,
        keys: typeJoins.flatMap((join) => (join.graph === graph && join.key ? [join.key] : [])),
        fields: fields.filter((field) => field.graphs.has(graph)).map(({ name }) => name),
      }))
      .sort((a, b) => b.fields.length - a.fields.length);
  });

  const byName = new Intl.Collator('en', { numeric: true }).compare;
  return {
    subgraphs: [...names.values()].sort(byName),
    entities: [...new Set(joins.map(({ entity }) => entity))].sort(byName),
    joins,
  };
}

/** The part of the graph around a node: its entities, and every subgraph that has one of them. */
export function neighborhoodOf(graph: JoinGraph, { kind, name }: GraphNode): JoinGraph {
  const entities = new Set(graph.joins.filter((join) => join[kind] === name).map(({ entity }) => entity));
  const joins = graph.joins.filter(({ entity }) => entities.has(entity));
  const subgraphs = new Set(joins.map(({ subgraph }) => subgraph));
  if (kind === 'subgraph') subgraphs.add(name);
  return {
    subgraphs: graph.subgraphs.filter((each) => subgraphs.has(each)),
    entities: graph.entities.filter((each) => entities.has(each)),
    joins,
  };
}

function argumentsOf(node: { directives?: readonly ConstDirectiveNode[] }, directive: string): JoinArguments[] {
  return (node.directives ?? [])
    .filter(({ name }) => name.value === directive)
    .map((found) =>
      Object.fromEntries((found.arguments ?? []).map(({ name, value }) => [name.value, valueFromASTUntyped(value)])),
    );
}
