export const LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@override"])';

export const BOOKS = `${LINK}
type Query {
  "Café reading."
  books: [Book]
}
type Book @key(fields: "id") {
  id: ID!
  title: String
}
`;

export const REVIEWS = `${LINK}
type Book @key(fields: "id") {
  id: ID!
  stars: Int
}
`;
