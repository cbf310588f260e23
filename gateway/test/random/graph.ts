import { createHash } from 'node:crypto';
import {
  getNamedType,
  getNullableType,
  isAbstractType,
  isEnumType,
  isLeafType,
  isListType,
  isNonNullType,
} from 'graphql';

// Three subgraphs whose every value follows from a hash of where it is, so that one schema can give the same data.

const SHARED = `
  interface Item { id: ID!, label: String, owner: User, size: Int }
  union Found = Book | Film | Clip | User
  type Channel @shareable { id: ID! }`;

export const SUBGRAPHS = {
  people: `
    type Query { user(id: ID! = "1"): User, users(first: Int): [User!], crowd: [[User]] }
    type User @key(fields: "id") {
      id: ID!, name: String!, nick: String @shareable, mood: Mood, height: Int, friends(first: Int = 2): [User!]!
      address: Address @shareable, constructor: String
    }
    type Address @shareable { city: String!, zip: Int }
    enum Mood { UP, DOWN }`,
  media: `${SHARED}
    type Query { item(id: ID!): Item, items: [Item], search(text: String): [[Found!]], book: Book! }
    type Book implements Item @key(fields: "id") {
      id: ID!, label: String!, owner: User @provides(fields: "nick"), size: Int, pages(unit: String): Int, sequel: Book
    }
    type Film implements Item @key(fields: "id") { id: ID!, label: String, owner: User!, size: Int, cast: [User] }
    type Clip implements Item @key(fields: "id channel { id }") {
      id: ID!, channel: Channel!, label: String, owner: User, size: Int!
    }
    type User @key(fields: "id") { id: ID!, nick: String @external, favourite: Found, shelf: [Item!] }`,
  social: `
    type Query { latest: [Note] }
    type Channel @shareable { id: ID! }
    type Note { text: String!, by: User, about: Book, tags: [String!] }
    type Address @shareable { city: String!, zip: Int }
    type User @key(fields: "id") {
      id: ID!, height: Int @external, tallness: String @requires(fields: "height"), karma(scale: Int): Int!, notes: [Note!]
      address: Address @shareable
    }
    type Book @key(fields: "id") {
      id: ID!, pages(unit: String): Int @external, hours: String @requires(fields: "pages(unit: \\"leaf\\")"), score: Float
      notes: [Note]!
    }
    type Film @key(fields: "id") { id: ID!, score: Float!, notes: [Note]! }
    type Clip @key(fields: "id channel { id }") { id: ID!, channel: Channel!, score: Float, fan: User }`,
};

const REQUIRES = { tallness: ['User', 'height', {}], hours: ['Book', 'pages', { unit: 'leaf' }] };
const ENTITIES = ['User', 'Book', 'Film', 'Clip'];

/** `schema` is the whole graph, so that a subgraph and the single schema choose alike. */
export function resolverFor(schema, { joinsLocally }) {
  function resolve(typeName, source, fieldName, args) {
    const place = `${typeName}:${source?.id}.${fieldName}${JSON.stringify(args)}`;
    if (fieldName === 'id') return source.id;
    if (fieldName === 'channel') return { id: `c${source.id}` };
    if (Object.hasOwn(REQUIRES, fieldName)) {
      const [type, input, inputArgs] = REQUIRES[fieldName];
      const value = joinsLocally ? resolve(type, source, input, inputArgs) : source[input];
      return value instanceof Error ? value : `${fieldName} of ${value}`;
    }
    return valueAt(place, schema.getType(typeName).getFields()[fieldName].type);
  }

  function valueAt(place, type) {
    const [luck, pick, id] = createHash('md5').update(place).digest();
    if (luck < (isNonNullType(type) ? 6 : 16)) return new Error(`failed at ${place}`);
    if (luck < 40 && !isNonNullType(type)) return null;

    const inner = getNullableType(type);
    if (isListType(inner))
      return Array.from({ length: pick % 4 }, (_, index) => valueAt(`${place}[${index}]`, inner.ofType));
    if (isEnumType(inner)) return inner.getValues()[pick % 2].name;
    if (isLeafType(inner)) return { Int: pick, Float: pick / 8 }[inner.name] ?? `"${pick}"\n`;

    const possible = isAbstractType(inner) ? schema.getPossibleTypes(inner) : [getNamedType(inner)];
    const __typename = possible[pick % possible.length].name;
    return { __typename, id: ENTITIES.includes(__typename) ? String(id % 12) : place };
  }

  return (source, args, _context, { parentType, fieldName }) => resolve(parentType.name, source, fieldName, args);
}
