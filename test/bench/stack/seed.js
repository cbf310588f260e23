import { commentsService } from '@braid/comments';
import { openDatabase } from '@braid/database';
import { createScratchDatabase } from '@braid/database/testing';
import { openServiceTables } from '@braid/kit';
import { postsService } from '@braid/posts';
import { createLogger } from '@braid/runtime';
import { usersService } from '@braid/users';
import pg from 'pg';
import { postSearch } from '../../../services/posts/dist/store/search.js';
import { userSearch } from '../../../services/users/dist/store/search.js';
import { COMMENTS_A_POST, LIKES_A_POST, sqlIdOf, TAGS } from './site.js';

export const SERVICES = [usersService, postsService, commentsService];

const POSTS_A_BATCH = 100_000;
/** The triggers that order threads, and the search indexer, read these while the tables fill. */
const NEEDED_INDEXES = [
  'comments_of_post',
  'thread_marks_of_post',
  'post_search_by_generation',
  'user_search_by_generation',
];
const timeOf = (seconds) => `timestamptz '2020-01-01 00:00Z' + (${seconds}) * interval '1 second'`;
const rows = (count) => `generate_series(0::bigint, ${count} - 1)`;

/** Makes a database that holds `site`, on the server of `adminUrl`. */
export async function seedDatabase(adminUrl, site) {
  const scratch = await createScratchDatabase(adminUrl);
  const database = await openDatabase({ url: scratch.url, logger: createLogger('bench') });
  try {
    const tables = {};
    for (const service of SERVICES)
      tables[service.name] = await openServiceTables(service, database, { keepPlans: true });
    const indexing = (search, name) => () => search.catchUp(tables[name], async () => {});

    const began = performance.now();
    await Promise.all([
      fill(scratch.url, 'users', [usersOf(site)], indexing(userSearch, 'users')),
      fill(scratch.url, 'posts', [postsOf(site), likesOf(site)], indexing(postSearch, 'posts')),
      fill(scratch.url, 'comments', [...commentsOf(site), longThreadOf(site)]),
    ]);
    const [posts, comments] = [site.posts, site.posts * COMMENTS_A_POST].map((count) => count.toLocaleString('en'));
    console.log(
      `Made ${posts} posts and ${comments} comments in ${((performance.now() - began) / 1000).toFixed(0)} s\n`,
    );
    return scratch;
  } catch (error) {
    await scratch.drop();
    throw error;
  } finally {
    await database.close();
  }
}

/** The triggers keep the counters, as for any write. Indexes that nothing needs yet are built afterwards. */
async function fill(url, schema, statements, indexForSearch) {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  try {
    await client.query(`set search_path = ${schema}; set synchronous_commit = off; set jit = off;
                        set work_mem = '256MB'; set maintenance_work_mem = '512MB'`);
    const { rows: indexes } = await client.query(
      `
      select indexname as name, indexdef as definition from pg_indexes
      where schemaname = current_schema() and indexdef not like 'CREATE UNIQUE %' and indexname <> all($1)`,
      [NEEDED_INDEXES],
    );
    for (const { name } of indexes) await client.query(`drop index ${name}`);
    for (const statement of statements) await client.query(statement);
    await indexForSearch?.();
    for (const { definition } of indexes) await client.query(definition);

    const { rows: tables } = await client.query('select tablename from pg_tables where schemaname = current_schema()');
    await client.query(`vacuum analyze ${tables.map(({ tablename }) => tablename)}`);
    await client.query('checkpoint');
  } finally {
    await client.end();
  }
}

function usersOf({ users }) {
  return `insert into users (id, username, email, name, bio, created_at)
    select ${sqlIdOf('user', 'n')}, 'user' || n, 'user' || n || '@example.com', 'Writer ' || n, 'Writes about gardens.', ${timeOf('n')}
    from ${rows(users)} as n`;
}

function postsOf({ posts, users, rareWords }) {
  return `insert into posts (id, author_id, slug, title, excerpt, body, tags, created_at, updated_at, published_at)
    select ${sqlIdOf('post', 'n')}, ${sqlIdOf('user', `n % ${users}`)}, 'garden-notes-' || n, 'Garden notes', body, body,
      array['tag' || n % ${TAGS / 2}, 'tag' || (${TAGS / 2} + n / 7 % ${TAGS / 2})], at, at, at
    from ${rows(posts)} as n, lateral (
      select 'The beans came up late this year, and the roses by the wall needed water: see rare' || n % ${rareWords} as body,
        ${timeOf('n * 60')} as at
    ) as made`;
}

function likesOf({ posts, users }) {
  return `insert into likes (post_id, user_id)
    select ${sqlIdOf('post', `n / ${LIKES_A_POST}`)}, ${sqlIdOf('user', `n % ${users}`)} from ${rows(posts * LIKES_A_POST)} as n`;
}

/** Each post gets one comment a round, so that its comments lie apart on disk. The last two rounds are replies. */
function commentsOf({ posts, users }) {
  return Array.from({ length: Math.ceil(posts / POSTS_A_BATCH) }, (_, batch) => {
    const first = batch * POSTS_A_BATCH;
    const size = Math.min(POSTS_A_BATCH, posts - first);
    const numbered = (n) => sqlIdOf('comment', `${first * COMMENTS_A_POST} + ${n}`);
    return `insert into comments (id, post_id, parent_id, author_id, body, created_at, updated_at)
      select ${numbered('n')}, ${sqlIdOf('post', `${first} + n % ${size}`)},
        case when n / ${size} >= ${COMMENTS_A_POST - 2} then ${numbered(`n % ${size}`)} end,
        ${sqlIdOf('user', `(n * 7919 + n / ${size} * 31) % ${users}`)}, 'Mine came up late too, number ' || n, at, at
      from ${rows(size * COMMENTS_A_POST)} as n, lateral (select ${timeOf(`(${first} + n % ${size}) * 60 + n / ${size}`)} as at) as made`;
  });
}

/** More comments on the oldest post, in chains of replies that are five deep. */
function longThreadOf({ posts, users, longThread = 0 }) {
  const numbered = (n) => sqlIdOf('comment', `${posts * COMMENTS_A_POST} + ${n}`);
  return `insert into comments (id, post_id, parent_id, author_id, body, created_at, updated_at)
    select ${numbered('n')}, ${sqlIdOf('post', '0')}, case when n % 5 > 0 then ${numbered('n - 1')} end,
      ${sqlIdOf('user', `n * 7919 % ${users}`)}, 'I beg to differ, number ' || n, at, at
    from ${rows(longThread)} as n, lateral (select ${timeOf('60 + n')} as at) as made`;
}
