import { defineEvent } from '@braid/events';
import { z } from 'zod';
import { defineService, idKind, Pager } from '../src/index.js';

export const noteIds = idKind('note_');
export const noted = defineEvent('note.added', 1, z.object({ text: z.string() }));

const SDL = `
  extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])
  enum Order { NEWEST OLDEST }
  type PageInfo { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
  type Note { id: ID!, text: String, broken: String }
  type Edge { cursor: String!, node: Note! }
  type Notes { nodes: [Note!]!, edges: [Edge!]!, pageInfo: PageInfo!, totalCount: Int! }
  type Query {
    viewerId: ID
    viewerRole: String
    broken: String
    notes(shelf: String!, order: Order = OLDEST, first: Int, after: String, last: Int, before: String): Notes
  }
  type Mutation { touch: Boolean }
  type Subscription { noted: Note }
`;

const broken = () => Promise.reject(new Error('secret detail'));

/** The smallest service that uses each part of the kit. */
export const notesService = defineService({
  name: 'notes',
  sdl: SDL,
  defaultPort: 4199,
  peers: [],
  migrations: [{ name: '001', sql: 'create table notes (id text collate "C", shelf text, listed_at timestamptz(3))' }],
  assemble: ({ db, live }) => ({
    context: ({ viewer }) => ({ viewer, pager: new Pager(db) }),
    resolvers: {
      Query: {
        viewerId: (_, _args, { viewer }) => viewer?.id,
        viewerRole: (_, _args, { viewer }) => viewer?.role,
        broken,
        notes(_, { shelf, order, ...page }, { pager }) {
          const rows = (owner) => db.selectFrom('notes').selectAll().where('shelf', '=', owner);
          return pager.connection(
            { key: order, ids: noteIds, order: `${order.toLowerCase()} first`, rows },
            page,
            shelf,
          );
        },
      },
      Mutation: { touch: () => true },
      Note: { broken },
      Subscription: {
        noted: {
          subscribe: () => live.subscribe(noted, { accepts: () => true, load: async (data) => data }),
          resolve: (note) => note,
        },
      },
    },
  }),
});
