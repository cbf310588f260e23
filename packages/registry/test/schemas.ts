const IMPORTS = [
  'key',
  'shareable',
  'override',
  'external',
  'requires',
  'inaccessible',
  'interfaceObject',
  'policy',
  'composeDirective',
  'authenticated',
  'requiresScopes',
  'cost',
  'listSize',
  'tag',
];
const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ${JSON.stringify(IMPORTS.map((name) => `@${name}`))})`;

export function subgraph(name: string, types: string, url = `http://${name}/graphql`) {
  return { name, url, sdl: `${LINK}\n${types}` };
}

export const users = (fields = 'name: String') =>
  subgraph('users', `type Query { me: User } type User @key(fields: "id") { id: ID! ${fields} }`);

export const reviews = (fields = 'stars: Int') =>
  subgraph('reviews', `type User @key(fields: "id") { id: ID! ${fields} }`);
