import { testServerUrl } from '@braid/database/testing';
import fc from 'fast-check';
import { getNamedType, isLeafType, isObjectType, type GraphQLField, type GraphQLObjectType } from 'graphql';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { mutate } from '../support/account.js';
import { postQuery, type Reply } from '../support/post-query.js';
import { damaged, idLike, text, valuesFor, type Samples } from './arbitraries.js';
import { openScene, type Scene } from './scene.js';
import { MUTATIONS, QUERIES } from './table.js';

const SEED = Number(process.env.TEST_SEED ?? 1);
const SCALE = Number(process.env.TEST_ROUNDS ?? 1);
const runs = (count: number) => ({ seed: SEED, numRuns: count * SCALE });

/** What the client is told when the fault is ours. */
const OUR_FAULT = /INTERNAL_SERVER_ERROR|DOWNSTREAM_SERVICE_ERROR|SERVICE_UNAVAILABLE|SUBGRAPH_|PLANNING|undefined/;
const PRIVILEGED = new Set(
  [...QUERIES, ...MUTATIONS].filter(({ verdicts }) => verdicts.author === 'scope').map(({ field }) => field),
);
const DOCUMENTS = [
  '{ __typename }',
  'query Q($id: ID!, $n: Int = 2) { node(id: $id) { id ...P } } fragment P on Post { comments(first: $n) { totalCount } }',
  '{ posts(filter: { search: "knots" }) { nodes { title ... @defer(label: "a") { author @skip(if: false) { name } } } } }',
  'mutation { updateProfile(input: { bio: """b""" }) { user { name } } }',
];

describe.runIf(testServerUrl('TEST_DATABASE_URL'))(
  `arbitrary input (seed ${SEED})`,
  { timeout: SCALE * 600_000 },
  () => {
    let scene: Scene;
    let samples: Samples;

    beforeAll(async () => {
      scene = await openScene();
      const { author, member, post, draft, commentId } = scene;
      const reporting = `reportPost(id: "${post.id}", reason: "Spam") { report { id } }`;
      const { report } = await mutate<{ report: { id: string } }>(scene.urls.comments, reporting, member.token);
      const page = '{ pageInfo { endCursor } }';
      const pages = await postQuery(
        scene.gateway.url,
        `{ users ${page} posts ${page} post(id: "${post.id}") { comments ${page} thread ${page} } }`,
      );
      const cursors = JSON.stringify(pages).match(/(?<="endCursor":")[^"]+/g)!;
      expect(cursors).toHaveLength(4);
      samples = { ids: [author.id, member.id, post.id, draft.id, commentId, report.id], cursors };
    });
    afterAll(() => scene?.close());

    /** Sends a request, and checks that whatever is wrong with it is blamed on the client, with a code. */
    async function send(url: string, body?: BodyInit, headers?: Record<string, string>): Promise<Reply<unknown>[]> {
      const response = await fetch(url, {
        method: body === undefined ? 'GET' : 'POST',
        headers: { 'content-type': 'application/json', authorization: `Bearer ${scene.author.token}`, ...headers },
        body,
      });
      const answer = await response.text();
      expect(response.status, answer).toBeLessThan(500);
      const replies = [JSON.parse(answer) as Reply<unknown>].flat();
      const codes = replies.flatMap(({ errors = [] }) => errors.map(({ extensions }) => String(extensions?.code)));
      expect(codes.join(), answer).not.toMatch(OUR_FAULT);
      return replies;
    }

    /** Runs `field` with arbitrary arguments, inside whatever `wrap` puts around it. */
    async function tryField(
      { name, args, type }: GraphQLField<unknown, unknown>,
      kind: string,
      wrap = (inner: string) => inner,
    ) {
      const named = getNamedType(type);
      const page = named.name.endsWith('Connection')
        ? 'totalCount nodes { id } pageInfo { hasNextPage hasPreviousPage }'
        : '';
      const field = `${name}(${args.map((arg) => `${arg.name}: $${arg.name}`)}) ${isLeafType(named) ? '' : `{ __typename ${page} }`}`;
      const query = `${kind} (${args.map((arg) => `$${arg.name}: ${arg.type}`)}) { ${wrap(field)} }`;

      // The gateway would refuse these to the author, for want of a scope, before any subgraph saw the input.
      const caller = PRIVILEGED.has(name) ? scene.admin : scene.author;
      let answered = 0;
      const property = fc.asyncProperty(valuesFor(args, samples), async (variables) => {
        const [reply] = await send(scene.gateway.url, JSON.stringify({ query, variables }), {
          authorization: `Bearer ${caller.token}`,
        });
        if (reply?.data) answered++;
      });
      await fc
        .assert(property, runs(30))
        .catch((error: Error) => expect.soft(`${error.message}\n${error.cause}`, query).toBe(''));
      expect(answered, `runs of ${name} that reached its subgraph`).toBeGreaterThan(0);
    }

    const withArguments = (type: GraphQLObjectType) =>
      Object.values(type.getFields()).filter(
        ({ args }) => args.length > 0 && !args.some((arg) => `${arg.type}` === 'Upload!'),
      );

    it('as the arguments of each query', async () => {
      for (const field of withArguments(scene.schema.getQueryType()!)) await tryField(field, 'query');
    });

    it('as the arguments of each field of a user, a post and a comment', async () => {
      const ids = { User: scene.author.id, Post: scene.post.id, Comment: scene.commentId };
      for (const [name, id] of Object.entries(ids)) {
        const type = scene.schema.getType(name);
        if (!isObjectType(type)) throw new Error(`${name} is not an object type.`);
        for (const field of withArguments(type))
          await tryField(field, 'query', (inner) => `${name.toLowerCase()}(id: "${id}") { ${inner} }`);
      }
    });

    it('as the arguments of each mutation', async () => {
      // What hides or deletes goes last, so that the others find something to change. A suspension stops the author.
      const fields = withArguments(scene.schema.getMutationType()!);
      const rank = ({ name }: { name: string }) =>
        ['deleteComment', 'unpublishPost', 'deletePost', 'suspendUser'].indexOf(name);
      for (const field of fields.sort((a, b) => rank(a) - rank(b))) await tryField(field, 'mutation');
    });

    describe.each(['gateway', 'users', 'posts', 'comments'] as const)('at %s', (place) => {
      const url = () => (place === 'gateway' ? scene.gateway.url : scene.urls[place]);
      const document = fc.oneof(fc.constantFrom(...DOCUMENTS), damaged(DOCUMENTS), text);
      const json = fc.jsonValue({ maxDepth: 2 });
      const parameters = fc.record(
        {
          query: fc.oneof({ weight: 5, arbitrary: document }, json),
          operationName: fc.oneof(fc.constantFrom('Q', null), text, json),
          variables: fc.oneof(fc.record({ id: fc.oneof(text, json), n: json }, { requiredKeys: ['id'] }), json),
          extensions: fc.oneof(
            fc.record({
              persistedQuery: fc.oneof(fc.record({ version: fc.constantFrom(1, 2), sha256Hash: json }), json),
            }),
            json,
          ),
        },
        { requiredKeys: [] },
      );

      it('as a body', async () => {
        const wellFormed = fc.oneof(
          parameters,
          fc.record({ query: document }),
          fc.array(parameters, { maxLength: 3 }),
          json,
        );
        const body = fc.oneof(
          { weight: 4, arbitrary: wellFormed.map((value) => JSON.stringify(value)) },
          damaged(DOCUMENTS.map((query) => JSON.stringify({ query }))),
          fc.uint8Array().map((bytes) => new Blob([Uint8Array.from(bytes)])),
        );
        await fc.assert(
          fc.asyncProperty(body, async (each) => void (await send(url(), each))),
          runs(200),
        );
      });

      it('as a query string', async () => {
        const search = parameters.map((given) =>
          Object.entries(given).map(([name, value]) => [
            name,
            typeof value === 'string' ? value.slice(0, 300) : JSON.stringify(value).slice(0, 300),
          ]),
        );
        await fc.assert(
          fc.asyncProperty(search, async (pairs) => void (await send(`${url()}?${new URLSearchParams(pairs)}`))),
          runs(60),
        );
      });

      it('as a token or a content type', async () => {
        const printable = (value: string) => value.replace(/[^ -~]/g, '?');
        const headers = fc.oneof(
          fc.record({ authorization: damaged([`Bearer ${scene.author.token}`, 'Bearer e30.e30.']).map(printable) }),
          fc.record({
            'content-type': damaged(['application/json; charset=utf-8', 'multipart/form-data; boundary=x']).map(
              printable,
            ),
          }),
        );
        const body = JSON.stringify({ query: '{ __typename }' });
        await fc.assert(
          fc.asyncProperty(headers, async (each) => void (await send(url(), body, each))),
          runs(60),
        );
      });

      it.skipIf(place === 'gateway')('as representations', async () => {
        const selection = {
          gateway: '',
          users: '... on User { name followers { totalCount } }',
          posts: '... on Post { title } ... on User { posts { totalCount } feed { totalCount } }',
          comments:
            '... on Comment { body } ... on Post { commentCount thread { nodes { depth } } } ... on User { comments { totalCount } }',
        }[place];
        const query = `query ($keys: [_Any!]!) { _entities(representations: $keys) { ${selection} } }`;
        const types = selection.match(/(?<=on )\w+/g)!;
        const key = fc.record({ __typename: fc.constantFrom(...types), id: fc.oneof(idLike(samples), json) });
        const property = fc.asyncProperty(
          fc.array(key, { maxLength: 3 }),
          async (keys) => void (await send(url(), JSON.stringify({ query, variables: { keys } }))),
        );
        await fc.assert(property, runs(60));
      });
    });
  },
);
