import { commentsService } from '@braid/comments';
import { composeOrThrow } from '@braid/composition';
import { loadConfig, startGateway, type RunningGateway } from '@braid/gateway';
import { TOKEN_AUDIENCE, TOKEN_ISSUER } from '@braid/kit';
import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import { postsService } from '@braid/posts';
import { createLogger } from '@braid/runtime';
import { JWKS_PATH, usersService } from '@braid/users';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { postQuery, signUp } from '../support/post-query.js';

let bed: TestBed;
let gateway: RunningGateway;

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
});

afterAll(async () => {
  await gateway?.stop();
  await bed?.close();
});

/** Each post has a comment and a reply, and the three are by different users. */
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
    const postId = await write(turn, 'createPost', 'title: "A post"', 'post');
    const parentId = await write(turn + 1, 'addComment', `postId: "${postId}"`, 'comment');
    await write(turn + 2, 'addComment', `postId: "${postId}", parentId: "${parentId}"`, 'comment');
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
