// Writes a graph's supergraph directly, since composing hundreds of subgraphs takes far longer than the benchmark.
import { composeOrThrow } from '@braid/composition';
import { parse, print, visit } from 'graphql';
import { makeGraph } from './graph.js';

const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.5", import: ["@key", "@external", "@requires"])';
const CHECKED_SIZE = 10;

/** Gives a function from a graph to its supergraph, once it has written a small one just as the composer does. */
export function supergraphWriter(urlOf) {
  const small = makeGraph(CHECKED_SIZE);
  const sources = small.subgraphs.map((name) => ({ name, url: urlOf(name), sdl: printSubgraph(small, name) }));
  const { supergraph } = composeOrThrow(sources);
  const preamble = parse(supergraph)
    .definitions.filter(({ name }) => !small.types.has(name?.value) && name?.value !== 'join__Graph')
    .map((node) => print(node));

  function write(graph) {
    const values = graph.subgraphs.map(
      (name) => `${name.toUpperCase()} @join__graph(name: "${name}", url: "${urlOf(name)}")`,
    );
    const types = [...graph.types.values()].map(printJoinedType);
    return [...preamble, `enum join__Graph {\n${values.join('\n')}\n}`, ...types].join('\n\n');
  }
  if (sorted(write(small)) !== sorted(supergraph)) throw new Error("The written supergraph is not the composer's.");
  return write;
}

/** The types as one plain schema. */
export function printTypes({ types }) {
  return [...types.values()]
    .map((type) =>
      printType(
        type,
        '',
        type.fields.map((field) => printField(field)),
      ),
    )
    .join('\n');
}

export function printSubgraph({ types }, subgraph) {
  const declared = [...types.values()].filter(({ subgraphs }) => subgraphs.has(subgraph));
  const printed = declared.map((type) => {
    const fields = type.fields.flatMap((field) => {
      if (field.external.includes(subgraph)) return printField(field, '@external');
      if (field.owner !== subgraph) return [];
      return printField(field, field.requires && `@requires(fields: "${field.requires}")`);
    });
    return printType(type, type.kind === 'entity' ? '@key(fields: "id")' : '', fields);
  });
  return [LINK, ...printed].join('\n');
}

function printJoinedType(type) {
  const graph = (subgraph) => `graph: ${subgraph.toUpperCase()}`;
  const [home] = type.subgraphs;
  const directives = [
    ...[...type.subgraphs].map((each) => `@join__type(${graph(each)}${type.kind === 'entity' ? ', key: "id"' : ''})`),
    ...(type.members ?? []).map((member) => `@join__unionMember(${graph(home)}, member: "${member}")`),
  ];
  const fields = type.fields.map((field) => {
    const joins = [
      `@join__field(${graph(field.owner)}${field.requires ? `, requires: "${field.requires}"` : ''})`,
      ...field.external.map((each) => `@join__field(${graph(each)}, external: true)`),
    ];
    return printField(field, type.subgraphs.size > 1 ? joins.join(' ') : '');
  });
  return printType(type, directives.join(' '), fields, `@join__enumValue(${graph(home)})`);
}

function printType({ kind, name, members }, directives, fields, onEnumValues = '') {
  if (kind === 'union') return `union ${name} ${directives} = ${members.join(' | ')}`;
  if (kind === 'input') return `input ${name} ${directives} { text: String, first: Int }`;
  if (kind === 'enum') return `enum ${name} ${directives} { OPEN ${onEnumValues} CLOSED ${onEnumValues} }`;
  return `type ${name} ${directives} {\n  ${[...(kind === 'entity' ? ['id: ID!'] : []), ...fields].join('\n  ')}\n}`;
}

function printField({ name, args = '', type }, directives = '') {
  return `${name}${args}: ${type} ${directives}`.trimEnd();
}

function sorted(sdl) {
  const byText = (nodes) => nodes.toSorted((a, b) => (print(a) < print(b) ? -1 : 1));
  const lists = ['definitions', 'directives', 'fields', 'values'];
  const leave = (node) => ({
    ...node,
    ...Object.fromEntries(lists.filter((list) => node[list]).map((list) => [list, byText(node[list])])),
  });
  return print(visit(parse(sdl), { leave }));
}
