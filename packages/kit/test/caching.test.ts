import { sql } from 'kysely';
import { pino } from 'pino';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { defineService, invalidate, invalidateAll } from '../src/index.js';
import { followFeed, openTestBed } from '../src/testing/index.js';

const FEED = '/cache/invalidations';

const booksService = (cacheHints) =>
  defineService({
    name: 'books',
    sdl: `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])
          type Book @key(fields: "id") { id: ID!, sequel: Book, sales: Int, unruled: Int }
          type Query { books: [Book!], broken: Int }
          type Mutation { change(tag: String!, fails: Boolean): Int }`,
    migrations: [],
    defaultPort: 0,
    peers: [],
    assemble: ({ db }) => ({
      cacheHints,
      context: (caller) => ({ caller }),
      resolvers: {
        Query: { books: async () => [{ id: 'a' }, { id: 'b' }], broken: () => 'no number' },
        Book: {
          __resolveReference: ({ id }) => (id === 'gone' ? null : { id }),
          sequel: ({ id }) => ({ id: `${id}2` }),
        },
        Mutation: {
          change: (_, { tag, fails }, { caller }) =>
            db.transaction().execute(async (tx) => {
              await caller.invalidate(tx, [tag]);
              if (fails) throw new Error('undone');
            }),
        },
      },
    }),
  });

const books = booksService({
  Query: { fields: { books: () => ['list'], broken: () => [] } },
  Book: {
    object: ({ id }) => (id === 'secret' ? null : [id]),
    missing: ({ id }) => [`no ${id}`],
    plain: ['id', 'sequel'],
    fields: { sales: ({ id }) => [`sales ${id}`] },
  },
});

let bed, db, service;
beforeAll(async () => {
  bed = await openTestBed();
  service = await bed.start(books, { logger: pino({ level: 'silent' }) });
  db = await bed.database.open('books', []);
});
afterAll(() => bed.close());

/** The advice on a query, which must be the same once the query has been compiled. */
async function cachePolicyOf(query) {
  const advice = [];
  for (let run = 0; run < 4; run++) {
    const response = await service.post(null, query);
    const { tags, ...rest } = (await response.json()).extensions?.cache ?? {};
    advice.push({ control: response.headers.get('cache-control'), tags: tags?.sort(), ...rest });
  }
  expect(advice.at(-1)).toEqual(advice[0]);
  return advice[0];
}

const entities = (ids, selection) =>
  `_entities(representations: [${ids.map((id) => `{ __typename: "Book", id: "${id}" }`)}]) { ... on Book { ${selection} } }`;

describe('a response', () => {
  it('has the tags of its fields and of the objects in it', async () => {
    expect(await cachePolicyOf('{ books { __typename sequel { sales } } }')).toEqual({
      control: 'public, max-age=600',
      tags: ['a', 'a2', 'b', 'b2', 'list', 'sales a2', 'sales b2'],
      entities: {},
      feed: FEED,
    });
  });

  it('keeps the tags of each entity of each list apart', async () => {
    expect(
      await cachePolicyOf(`{ ${entities(['a', 'gone'], 'sequel { id }')} more: ${entities(['b'], 'sales')} }`),
    ).toMatchObject({
      tags: [],
      entities: { _entities: [['a', 'a2'], ['no gone']], more: [['b', 'sales b']] },
    });
  });

  it.each([
    ['a field that has no rule', '{ books { id unruled } }', 'private, max-age=0'],
    ['one private entity among public ones', `{ ${entities(['a', 'secret'], 'id')} }`, 'private, max-age=0'],
    ['an error', '{ books { id } broken }', 'no-store'],
    ['a mistake', '{ absent }', 'no-store'],
  ])('is not shared, and has no tags, with %s', async (_, query, control) => {
    expect(await cachePolicyOf(query)).toEqual({ control });
  });
});

describe('the feed', () => {
  it('tells of what another replica commits, and not of what it rolls back', async () => {
    const feed = await followFeed((await bed.start(books)).origin, db);
    const response = await service.send(
      null,
      'mutation { a: change(tag: "kept") b: change(tag: "undone", fails: true) }',
    );
    expect(response.extensions.cache).toEqual({ invalidate: ['kept', 'undone'] });
    expect(await feed.take()).toEqual(['kept']);
    await feed.close();
  });

  it('carries more tags than one notice holds, and says "everything" for what cannot be named', async () => {
    const feed = await followFeed(service.origin, db);
    const many = Array.from({ length: 3_000 }, (_, at) => `é\n${at}`);
    await invalidate(db, many);
    await invalidate(db, ['x'.repeat(8_000)]);
    await invalidateAll(db);
    expect(await feed.take()).toEqual([...many, null, null]);
    await feed.close();
  });

  it('beats, and ends when its service stops', async () => {
    const replica = await bed.start(books);
    const reader = (await fetch(replica.origin + FEED)).body.pipeThrough(new TextDecoderStream()).getReader();
    expect([(await reader.read()).value, (await reader.read()).value].join('')).toMatch(/^(:\n\n){2,}$/);
    await replica.stop();
    while (!(await reader.read()).done);
  });

  it.runIf(process.env.TEST_DATABASE_URL)('ends when changes could be missed, and can be opened again', async () => {
    const lost = await fetch(service.origin + FEED);
    await sql`select pg_terminate_backend(pid) from pg_stat_activity
              where datname = current_database() and application_name like '% notices'`.execute(db);
    expect(await lost.text()).not.toContain('data');

    const feed = await followFeed(service.origin, db);
    await invalidate(db, ['heard']);
    expect(await feed.take()).toEqual(['heard']);
    await feed.close();
  });
});

it('does not start with a rule for a field that the schema lacks', async () => {
  await expect(bed.start(booksService({ Book: { plain: ['titel'] } }))).rejects.toThrow('name Book.titel, which');
});
