import { testServerUrl } from '@braid/database/testing';
import { eventually } from '@braid/kit/testing';
import { parse, visit } from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mutate, newComment, newPost } from '../support/account.js';
import { SERVICE_NAMES, SERVICES, type ServiceName } from '../support/own-graph.js';
import { postQuery } from '../support/post-query.js';
import { attempt } from './attempt.js';
import { tokensLikeTheAdmins } from './bad-tokens.js';
import { openScene, SIGNED_IN, type Scene } from './scene.js';
import { MUTATIONS, QUERIES, verdictFor, type Verdict } from './table.js';

const ROWS = [
  ...QUERIES.map((row) => ({ ...row, kind: 'query' })),
  ...MUTATIONS.map((row) => ({ ...row, kind: 'mutation' })),
].map((row) => ({ ...row, name: [row.field, row.about].filter(Boolean).join(', ') }));

/** The gateway refuses by directive, and a subgraph by its own rules, so their codes differ. */
const PLACES: { place: string; codes: Partial<Record<Verdict, string>>; expired: string }[] = [
  {
    place: 'gateway',
    codes: { 'sign in': 'UNAUTHORIZED_FIELD_OR_TYPE', scope: 'UNAUTHORIZED_FIELD_OR_TYPE' },
    expired: 'TOKEN_EXPIRED',
  },
  { place: 'subgraph', codes: { 'sign in': 'UNAUTHENTICATED', scope: 'FORBIDDEN' }, expired: 'UNAUTHENTICATED' },
];

const OWNERS = new Map<string, ServiceName>();
for (const service of SERVICE_NAMES) {
  visit(parse(SERVICES[service].sdl), {
    enter(node) {
      if (!('fields' in node && 'name' in node && ['Query', 'Mutation'].includes(node.name.value))) return;
      for (const { name } of node.fields ?? []) OWNERS.set(name.value, service);
    },
  });
}

it('has a row for every root field of every service', () => {
  expect(new Set(ROWS.map(({ field }) => field))).toEqual(new Set(OWNERS.keys()));
});

describe.runIf(testServerUrl('TEST_DATABASE_URL'))('who may ask', () => {
  let scene: Scene;
  let tokens: Awaited<ReturnType<typeof tokensLikeTheAdmins>>;
  beforeAll(async () => void (tokens = await tokensLikeTheAdmins((scene = await openScene()))));
  afterAll(() => scene?.close());

  it('has a row for every root field that the gateway serves', () => {
    const served = [scene.schema.getQueryType()!, scene.schema.getMutationType()!];
    expect(served.flatMap((type) => Object.keys(type.getFields())).sort()).toEqual([...OWNERS.keys()].sort());
  });

  describe.each(PLACES)('at the $place', ({ place, codes, expired }) => {
    const urlOf = (field: string) => (place === 'gateway' ? scene.gateway.url : scene.urls[OWNERS.get(field)!]);

    it.each(ROWS)('$name', async (row) => {
      const { kind, field, arrange, spendsCaller } = row;
      const found: Record<string, string> = {};
      const expected: Record<string, string> = {};
      const ask = (text: string, token?: string) => attempt(scene, urlOf(field), kind, text, token);

      // The most trusted go first, so that whatever the cache wrongly kept for them would reach the rest.
      for (const caller of [...SIGNED_IN.toReversed(), 'anonymous'] as const) {
        const account = caller === 'anonymous' ? undefined : spendsCaller ? await scene.enrol(caller) : scene[caller];
        found[caller] = await ask(await arrange(scene), account?.token);
        const verdict = verdictFor(caller, row, kind);
        expected[caller] = codes[verdict] ?? verdict;
      }
      const text = await arrange(scene);
      for (const [flaw, token] of Object.entries(tokens.bad)) {
        found[flaw] = await ask(text, token);
        expected[flaw] = flaw === 'expired' ? expired : 'UNAUTHENTICATED';
      }
      expect(found).toEqual(expected);
    });

    it('takes a token that is made as the bad ones are, but has no flaw', async () => {
      expect(await postQuery(urlOf('me'), '{ me { role } }', tokens.sound)).toEqual({
        data: { me: { role: 'ADMIN' } },
      });
    });
  });

  it('gives through _entities only what the root fields give, whatever a representation claims', async () => {
    const { urls, author, member, draft } = scene;
    const entity = (url: string, type: string, key: string, selection: string, token: string) =>
      attempt(
        scene,
        url,
        'query',
        `_entities(representations: [{ __typename: "${type}", ${key} }]) { ... on ${type} { ${selection} } }`,
        token,
      );
    const askAs = ({ token }: { token: string }) =>
      Promise.all([
        entity(urls.users, 'User', `id: "${author.id}", email: "claimed"`, 'email', token),
        entity(urls.posts, 'Post', `id: "${draft.id}", authorId: "${member.id}", status: "PUBLISHED"`, 'title', token),
        entity(urls.posts, 'User', `id: "${author.id}"`, 'posts(status: DRAFT) { nodes { title } }', token),
      ]);
    expect(await askAs(author)).toEqual(['ok', 'ok', 'ok']);
    expect(await askAs(member)).toEqual(['hidden', 'hidden', 'hidden']);
  });

  it("gives nobody an unpublished post's comments, by any way to them", async () => {
    const { gateway, urls, admin, author } = scene;
    const commenter = await scene.enrol('member');
    const post = await newPost(urls.posts, author);
    const parent = await newComment(urls.comments, commenter, post.id);
    const reply = await newComment(urls.comments, commenter, post.id, parent);

    const entity = (type: string, id: string, selection: string) =>
      `_entities(representations: [{ __typename: "${type}", id: "${id}" }]) { ... on ${type} { ${selection} } }`;
    const ways = [
      [gateway.url, `comment(id: "${reply}") { id }`],
      [gateway.url, `node(id: "${reply}") { id }`],
      [gateway.url, `post(id: "${post.id}") { thread { nodes { id } } }`],
      [gateway.url, `post(id: "${post.id}") { comments { nodes { replies { nodes { id } } } } }`],
      [gateway.url, `user(id: "${commenter.id}") { comments { nodes { id } } }`],
      [urls.comments, entity('Comment', reply, 'id')],
      [urls.comments, entity('Comment', parent, 'replies { nodes { id } }')],
      [urls.comments, entity('Post', post.id, 'thread { nodes { id } }')],
    ] as const;
    async function countOpenWays(): Promise<number[]> {
      const asking = [undefined, commenter, author, admin].map(async (viewer) => {
        const replies = await Promise.all(ways.map(([url, field]) => postQuery(url, `{ ${field} }`, viewer?.token)));
        expect(replies.flatMap(({ errors = [] }) => errors)).toEqual([]);
        return replies.filter(({ data }) => JSON.stringify(data).includes(reply)).length;
      });
      return Promise.all(asking);
    }

    expect(await countOpenWays()).toEqual(Array(4).fill(ways.length));
    await mutate(gateway.url, `unpublishPost(id: "${post.id}") { post { id } }`, author.token);
    await eventually(async () => expect(await countOpenWays()).toEqual([0, 0, 0, 0]));
  });
});
