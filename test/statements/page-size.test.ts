import { commentsService } from '@braid/comments';
import { composeOrThrow } from '@braid/composition';
import { loadConfig, startGateway, type RunningGateway } from '@braid/gateway';
import { TOKEN_AUDIENCE, TOKEN_ISSUER } from '@braid/kit';
import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import { postsService } from '@braid/posts';
import { createLogger } from '@braid/runtime';
import { grantRole, JWKS_PATH, usersService } from '@braid/users';
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { mutate, newAccount, newSession, type Account } from '../support/account.js';
import { postQuery, signUp } from '../support/post-query.js';

let bed: TestBed;
let gateway: RunningGateway;
let moderator: Account;

beforeAll(async () => {
  bed = await openTestBed();
  const users = await bed.start(usersService);
  const jwksUrl = users.origin + JWKS_PATH;
  const posts = await bed.start(postsService, { jwksUrl });
  const comments = await bed.start(commentsService, { jwksUrl, peers: { posts: posts.url } });
  const { supergraph } = composeOrThrow([
    { ...usersService, url: users.url },
    { ...postsService, url: posts.url },
    { ...commentsService, url: comments.url },
  ]);
  const auth = { jwt: [{ jwksUrl, issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE }] };
  const config = await loadConfig({ env: {}, flags: { port: 0, auth } });
  gateway = await startGateway({ supergraph, config, logger: createLogger('gateway', { BRAID_LOG_LEVEL: 'error' }) });
  await writePosts(100);
  const account = await newAccount(gateway.url);
  await grantRole(bed.database, account.username, 'moderator');
  moderator = await newSession(gateway.url, account);
  // Otherwise the handling of the promotion's event would be counted with a page.
  const db = await bed.database.open('audit', []);
  const standings = sql`select from posts.kit_standings union all select from comments.kit_standings`;
  await eventually(async () => expect((await standings.execute(db)).rows).toHaveLength(2));
});

afterAll(async () => {
  await gateway?.stop();
  await bed?.close();
});

/** Each post has a comment and a reply, and the three are by different users. It is renamed, and the reply is reported. */
async function writePosts(count: number): Promise<void> {
  const tokens = await Promise.all(Array.from({ length: 12 }, (_, index) => signUp(gateway.url, `writer${index}`)));
  async function write(turn: number, field: string, input: string, made: string): Promise<string> {
    const mutation = `mutation { result: ${field}(input: { body: "text", ${input} }) { made: ${made} { id } } }`;
    const reply = await postQuery<{ result: { made: { id: string } } }>(
      gateway.url,
      mutation,
      tokens[turn % tokens.length],
    );
    return reply.data.result.made.id;
  }

  for (let turn = 0; turn < count; turn++) {
    const postId = await write(turn, 'createPost', `title: "A post", slug: "first-${turn}"`, 'post');
    const parentId = await write(turn + 1, 'addComment', `postId: "${postId}"`, 'comment');
    const replyId = await write(turn + 2, 'addComment', `postId: "${postId}", parentId: "${parentId}"`, 'comment');
    const by = tokens[turn % tokens.length];
    await mutate(gateway.url, `reportComment(id: "${replyId}", reason: "Rude") { report { id } }`, by);
    await mutate(gateway.url, `updatePost(id: "${postId}", input: { slug: "now-${turn}" }) { post { id } }`, by);
  }
  await eventually(() => expect(bed.events).toHaveLength(3 * count));
}

async function statementsForPageOf(size: number): Promise<string[]> {
  const query = `{ posts(first: ${size}) { nodes {
    body likeCount commentCount author { name }
    comments(first: 5) { totalCount nodes { author { name } replies(first: 5) { nodes { author { name } } } } }
  } } }`;
  const author = { name: expect.stringMatching(/^writer/) };
  const comments = { totalCount: 1, nodes: [{ author, replies: { nodes: [{ author }] } }] };
  const nodes = Array(size).fill({ body: 'text', likeCount: 0, commentCount: 2, author, comments });

  const statements = await bed.statementsOf(async () => {
    expect(await postQuery(gateway.url, query)).toEqual({ data: { posts: { nodes } } });
  });
  return statements.map(({ owner }) => owner).sort();
}

it('runs the same number of SQL statements for 100 posts as for 5', async () => {
  const few = await statementsForPageOf(5);
  expect(await statementsForPageOf(100)).toEqual(few);
  // At most one for each field above that needs the database.
  expect(few.length).toBeLessThanOrEqual(10);
});

const lookUps = (size: number) =>
  Array.from(
    { length: size },
    (_, n) => `post${n}: postBySlug(slug: "${n % 2 ? 'first' : 'now'}-${n}") { title }`,
  ).join(' ');

it.each([
  {
    name: 'threads',
    sizes: [5, 100],
    fields: (size: number) => `posts(first: ${size}) { nodes { title excerpt
      thread(first: 5) { totalCount nodes { depth guestName parent { id } author { name } } } } }`,
    most: 8,
  },
  {
    name: 'search results',
    sizes: [5, 100],
    fields: (size: number) => `posts(first: ${size}, filter: { search: "pósts" }) { totalCount nodes { title } }`,
    most: 3,
  },
  { name: 'present and earlier slugs', sizes: [2, 12], fields: lookUps, most: 2 },
  {
    name: 'reports',
    sizes: [5, 100],
    fields: (size: number) => `reports(first: ${size}) { totalCount nodes {
      post { title } comment { body depth } reporter { name suspended suspensionReason emailVerified } } }`,
    most: 10,
  },
])('runs the same number of SQL statements for a few $name as for many', async ({ sizes, fields, most }) => {
  const owners: string[][] = [];
  for (const size of sizes) {
    const statements = await bed.statementsOf(async () => {
      const { data, errors } = await postQuery(gateway.url, `{ ${fields(size)} }`, moderator.token);
      expect([errors, JSON.stringify(data).match(/"A post"/g)?.length]).toEqual([undefined, size]);
    });
    owners.push(statements.map(({ owner }) => owner).sort());
  }
  expect(owners[1]).toEqual(owners[0]);
  // One for each field that needs the database, and one in each subgraph for the moderator's standing.
  expect(owners[0]!.length).toBeLessThanOrEqual(most);
});
