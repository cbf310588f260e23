import { execFile } from 'node:child_process';
import { chmod, mkdir, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { expect } from 'vitest';
import { mutate, newAccount, newComment, newPost, signInField } from '../support/account.js';
import type { RunningBraid } from '../support/braid-process.js';
import { PASSWORD, postQuery } from '../support/post-query.js';
import { buildCommunity } from '../transfer/community.js';
import { ask } from '../transfer/graph.js';
import { startDownServer } from './down-server.js';
import { ADMIN_TOKEN, send } from './http-interface.js';
import type { Clone, Release } from './release.js';
import { exchange, SCHEMAS, Store, type Request } from './stored-data.js';
import { NAMESPACE, openNamespace, type StoredEvents } from './stored-events.js';

const PATIENCE = { timeout: 60_000, interval: 500 };

const IMPORTED = {
  users: [{ id: 1, username: 'grace', email: 'grace@example.com', name: 'Grace', bio: 'Imported' }],
  posts: [
    { id: 1, userId: 1, title: 'Old', body: 'From a blog', tags: ['old'], createdAt: '2019-03-14T09:30:00Z' },
    { id: 2, userId: 1, title: 'Unsent', body: 'A draft', status: 'draft' },
    { userId: 1, title: 'No id', body: 'Known by its content', slug: 'no-id', publishedAt: '2020-01-02T03:04:05Z' },
  ],
  comments: [{ id: 1, postId: 1, userId: 1, body: 'Imported too' }],
};

const COMMENT = 'id body isDeleted createdAt updatedAt author { username }';
const POST = `id slug title body excerpt tags status version likeCount viewerHasLiked createdAt updatedAt publishedAt
  author { username } commentCount comments(first: 5) { totalCount nodes { ${COMMENT} replies(first: 3) { nodes { ${COMMENT} } } } }`;
const USER = `id username name bio email role createdAt avatarUrl viewerIsFollowing followers { totalCount nodes { username } }
  posts { totalCount } comments { totalCount }`;

/** What both the dumps and the export must show. */
const CONTENT: Request[] = [
  { about: 'users', as: 'ada', query: `{ users { totalCount edges { cursor node { ${USER} } } } }` },
  { about: 'posts', as: 'bob', query: `{ posts(first: 10) { totalCount edges { cursor node { ${POST} } } } }` },
  { about: 'drafts', as: 'ada', query: `{ me { posts(status: DRAFT, first: 3) { nodes { ${POST} } } } }` },
  { about: 'a feed', as: 'bob', query: '{ me { feed { nodes { title } } } }' },
  { about: 'tags', query: '{ tags { name postCount } posts(filter: { tag: "a" }) { totalCount nodes { title } } }' },
  {
    about: 'searches',
    query: '{ posts(filter: { search: "braid" }) { nodes { title } } users(search: "gra") { nodes { name } } }',
  },
  { about: 'an avatar', avatarOf: 'ada' },
];

/** Runs after the dumps, so that nothing in them has expired, whatever the date. */
const RENEW = `update users.sessions set expires_at = now() + interval '1 day';
update users.password_tokens set expires_at = now() + interval '1 day';
update users.password_attempts set expires_at = now() + interval '1 day';
update posts.inbox set due_at = now();
update comments.inbox set due_at = now();
update users.outbox set leased_until = now();
update posts.outbox set leased_until = now();
update comments.outbox set leased_until = now();
update registry.usage set last_seen = now(), day = floor(extract(epoch from now()) / 86400);
`;

/** The users service handles no events and takes no idempotency keys. */
const NEVER_WRITTEN = ['users.idempotency_keys', 'users.inbox', 'users.tombstones'];

export const writeJson = (path: string, value: unknown) => writeFile(path, `${JSON.stringify(value, null, 1)}\n`);

/** Uses a release until every table has rows, then records the store and the release's own answers from it. */
export async function recordData(clone: Clone, release: Release, natsUrl: string): Promise<void> {
  const store = await restoredCommunity(clone);
  await writeJson(release.path('import.json'), IMPORTED);
  await store.run('import', release.path('import.json'));
  await store.run('grant', 'ada', 'ADMIN');

  const { namespace, manager } = await openNamespace(natsUrl);
  let stack = await store.start({ NATS_URL: natsUrl, NATS_NAMESPACE: namespace });
  const state = [...(await useRegistry(stack)), ...(await useAccounts(stack))];
  await comeAndGo(stack, 'carol');
  await eventsHandled(stack);

  const [{ config: stream, state: sequences }] = (await manager.streams.list().next()).filter(({ config }) =>
    config.name.startsWith(namespace),
  ) as [Awaited<ReturnType<typeof manager.streams.info>>];
  const consumers = (await manager.consumers.list(stream.name).next()).filter(({ config }) => config.durable_name);
  const events: StoredEvents = { stream, consumers: consumers.map(({ config }) => config), messages: [] };
  for (let seq = 1; seq <= sequences.last_seq; seq++) {
    const message = (await manager.streams.getMessage(stream.name, { seq }))!;
    events.messages.push({ subject: message.subject, event: message.json() });
  }
  await writeJson(release.path('events.json'), JSON.parse(JSON.stringify(events).replaceAll(namespace, NAMESPACE)));

  // An event stays in an inbox while its handler fails, and in an outbox while the broker is down.
  const onTombstones = (change: string) =>
    ['posts', 'comments'].map((schema) => `alter table ${schema}.tombstones ${change};`).join('');
  await store.runSql('fail handlers', onTombstones('add constraint closed check (false) not valid'));
  await comeAndGo(stack, 'dave');
  await expect.poll(() => backlogOf(stack, 'inbox'), PATIENCE).toBe(2);
  await stack.stop();
  stack = await store.start({ NATS_URL: `nats://${await startDownServer()}` });
  await comeAndGo(stack, 'erin');
  await stack.stop();
  await store.runSql('let handlers work', onTombstones('drop constraint closed'));

  await dump(store, release);
  await store.run('export', release.path('export.jsonl'));
  await chmod(release.path('export.jsonl'), 0o644);

  const reopened = await Store.create(clone);
  await reopened.loadDumps(release);
  stack = await reopened.start();
  await eventsHandled(stack);
  await writeJson(release.path('content.json'), await exchange(stack, CONTENT));
  await writeJson(release.path('state.json'), await exchange(stack, state));
}

async function restoredCommunity(clone: Clone): Promise<Store> {
  const [first, second] = [await Store.create(clone), await Store.create(clone)];
  const stack = await first.start();
  await buildCommunity(stack.url);
  await stack.stop();
  await first.run('export', `${first.place.cwd}/backup.jsonl`);
  await second.run('import', `${first.place.cwd}/backup.jsonl`);
  return second;
}

/** Returns the requests that show whether the registry still has what this stores. */
async function useRegistry({ url, adminUrl }: RunningBraid): Promise<Request[]> {
  const call = async (route: string, body?: object) => (await send(adminUrl, [route, body], ADMIN_TOKEN)).json();
  const reviews = { name: 'reviews', sdl: 'type Query { stars: Int }', url: `http://${await startDownServer()}` };
  await call('POST /api/publish', { subgraphs: [reviews] });
  await call('POST /api/rollback', {});
  const { token } = await call('POST /api/tokens', { name: 'reviews-ci', role: 'team', subgraph: 'reviews' });
  await ask(url, 'query Lookup { postBySlug(slug: "none") { id } }');
  const usage = '/api/usage?coordinate=Query.postBySlug';
  await expect.poll(() => call(`GET ${usage}`), PATIENCE).toMatchObject({ requests: 1 });

  return [
    ...[1, 2, 3].map((number) => ({ about: `version ${number}`, admin: `/api/version?number=${number}` })),
    { about: 'usage', admin: usage },
    { about: 'issued tokens', admin: '/api/tokens' },
    { about: "a team's token", admin: '/api/bearer', token },
    { about: 'the signing key', admin: '/.well-known/jwks.json' },
  ];
}

/** Returns the requests that show whether sessions, tokens, throttles and idempotency keys still hold. */
async function useAccounts({ url }: RunningBraid): Promise<Request[]> {
  const session = `${signInField('ada')} { accessToken refreshToken }`;
  const ada = await mutate<{ accessToken: string; refreshToken: string }>(url, session);
  const grace = await ask<{ id: string }>(url, '{ userByUsername(username: "grace") { id } }');
  const issue = `issuePasswordToken(id: "${grace.id}") { token }`;
  const { token } = await mutate<{ token: string }>(url, issue, ada.accessToken);
  const guess = 'mutation { signIn(input: { login: "nobody", password: "wrong" }) { accessToken } }';
  for (let attempt = 0; attempt < 10; attempt++) await postQuery(url, guess);

  const createPost = 'createPost(input: { title: "Once", body: "Only once", idempotencyKey: "k" }) { post { id } }';
  const { post } = await mutate<{ post: { id: string } }>(url, createPost, ada.accessToken);
  const addComment = `addComment(input: { postId: "${post.id}", body: "Once", idempotencyKey: "k" }) { comment { id } }`;
  await mutate(url, addComment, ada.accessToken);

  const user = '{ user { username } }';
  return [
    { about: 'a session', query: `mutation { refreshSession(refreshToken: "${ada.refreshToken}") ${user} }` },
    {
      about: 'a password token',
      query: `mutation { setPassword(token: "${token}", password: "${PASSWORD}") ${user} }`,
    },
    { about: 'a throttled login', query: guess },
    { about: 'idempotency keys', as: 'ada', query: `mutation { ${createPost} ${addComment} }` },
  ];
}

/** A user writes and then deletes the account, which makes every kind of event. */
async function comeAndGo({ url }: RunningBraid, username: string): Promise<void> {
  const user = await newAccount(url, username);
  const { nodes } = await ask<{ nodes: { id: string }[] }>(url, '{ posts(filter: { tag: "old" }) { nodes { id } } }');
  await newComment(url, user, nodes[0]!.id);
  await mutate(url, `likePost(id: "${nodes[0]!.id}") { post { id } }`, user.token);
  await newPost(url, user);
  await mutate(url, `deleteAccount(password: "${PASSWORD}") { deletedId }`, user.token);
}

async function backlogOf({ adminUrl }: RunningBraid, boxes: string): Promise<number> {
  const metrics = await (await send(adminUrl, ['GET /metrics'])).text();
  const gauges = metrics.matchAll(new RegExp(`^braid_(?:${boxes})_events\\{.*\\} (\\d+)`, 'gm'));
  return [...gauges].reduce((sum, [, count]) => sum + Number(count), 0);
}

/** An event that is in the broker is in neither box, so one empty reading is not enough. */
async function eventsHandled(stack: RunningBraid): Promise<void> {
  let emptyReadings = 0;
  const read = async () => (emptyReadings = (await backlogOf(stack, 'inbox|outbox')) === 0 ? emptyReadings + 1 : 0);
  await expect.poll(read, PATIENCE).toBe(4);
}

async function dump({ place }: Store, release: Release): Promise<void> {
  await mkdir(release.path('dumps'));
  const empty: string[] = [];
  for (const schema of SCHEMAS) {
    const flags = ['--schema', schema, '--no-owner', '--no-privileges', '--rows-per-insert', '100'];
    const { stdout } = await promisify(execFile)('pg_dump', [...flags, place.env!.DATABASE_URL!]);
    // Without its comments, session settings and psql commands, the dump runs on any connection.
    const sql = stdout.replace(/^(--( .*)?|SET \w+ = .*;|SELECT pg_catalog\.set_config.*|\\(un)?restrict .*)\n+/gm, '');
    await writeFile(release.path(`dumps/${schema}.sql`), sql);
    const tables = [...sql.matchAll(/^CREATE TABLE (\S+)/gm)].map(([, table]) => table!);
    empty.push(...tables.filter((table) => !sql.includes(`INSERT INTO ${table} `)));
  }
  expect(empty, 'Use the release so that these tables get rows').toEqual(NEVER_WRITTEN);
  await writeFile(release.path('dumps/renew.sql'), RENEW);
}
