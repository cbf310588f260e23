import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { buildClientSchema, getIntrospectionQuery, printSchema } from 'graphql';
import { commitMutation, Environment, fetchQuery } from 'relay-runtime';
import { observeFragment } from 'relay-runtime/experimental.js';
import { expect, it, onTestFinished, vi } from 'vitest';
import { hold, startGraph } from './support/graph.js';
import { shop } from './support/shop.js';

const require = createRequire(import.meta.url);

/** Loads the network layer from the page that shows it. The file lies in the workspace so that its imports resolve. */
async function documentedNetwork(url) {
  const page = await readFile(new URL('../../docs/streaming.md', import.meta.url), 'utf8');
  const [, code] = /### Relay\n.*?```js\n(.*?)```/s.exec(page);
  const directory = await mkdtemp(fileURLToPath(new URL('../.relay-', import.meta.url)));
  try {
    await writeFile(join(directory, 'network.js'), code);
    return (await import(join(directory, 'network.js'))).createNetwork(url);
  } finally {
    await rm(directory, { recursive: true });
  }
}

/** Runs relay-compiler on the definitions, whose names start with `App`, and gives its artifacts by name. */
async function compile(schema, definitions) {
  const root = await mkdtemp(join(tmpdir(), 'braid-relay-'));
  onTestFinished(() => rm(root, { recursive: true }));
  const config = { src: 'src', schema: 'schema.graphql', language: 'javascript', eagerEsModules: false };
  await mkdir(join(root, 'src'));
  await writeFile(join(root, 'schema.graphql'), printSchema(schema));
  await writeFile(join(root, 'relay.config.json'), JSON.stringify(config));
  await writeFile(join(root, 'src/App.js'), definitions.map((text) => `graphql\`${text}\`;`).join('\n'));
  await promisify(execFile)(require('relay-compiler'), [], { cwd: root, env: { FORCE_NO_WATCHMAN: '1' } });
  const names = definitions.map((text) => /App\w+/.exec(text)[0]);
  return Object.fromEntries(names.map((name) => [name, require(join(root, `src/__generated__/${name}.graphql.js`))]));
}

async function startApp(definitions, subgraphs = shop().definitions) {
  const graph = await startGraph(subgraphs, { introspection: true });
  const artifacts = await compile(buildClientSchema((await graph.query(getIntrospectionQuery())).data), definitions);
  const environment = new Environment({ network: await documentedNetwork(graph.url) });

  /** Gives the query's first data, and `ended`, which settles with its error if it has one. */
  function run(variables = {}) {
    return new Promise((resolve, reject) => {
      const ended = new Promise((end) =>
        fetchQuery(environment, artifacts.AppQuery, variables).subscribe({
          next: (data) => resolve({ data, ended }),
          complete: end,
          error: (error) => (end(error), reject(error)),
        }),
      );
    });
  }

  /** What a component that renders the fragment would see now. */
  function read(name, reference) {
    let seen;
    observeFragment(environment, artifacts[name], reference)
      .subscribe({ next: (state) => (seen = state) })
      .unsubscribe();
    return seen;
  }
  return { ...graph, artifacts, environment, run, read };
}

const LOADING = { state: 'loading' };
const shown = (value) => ({ state: 'ok', value });
const eventually = (check) => vi.waitFor(check, 20_000);

it('shows nested fragments on each item of a list as their subgraphs answer', async () => {
  const { run, read, reviews, users } = await startApp([
    'query AppQuery { products(first: 2) { title ...App_review @defer } }',
    'fragment App_review on Product { stars critic { ...App_critic @defer } }',
    'fragment App_critic on User { name }',
  ]);
  const [heldReviews, heldUsers] = [hold(reviews), hold(users)];
  const { data, ended } = await run();
  const review = () => data.products.map((product) => read('App_review', product));
  const critic = () => review().map(({ value }) => read('App_critic', value.critic));
  expect(data.products).toMatchObject([{ title: 'Lamp' }, { title: 'Desk' }]);
  expect(review()).toEqual([LOADING, LOADING]);

  heldReviews.release();
  await eventually(() => expect(review()).toMatchObject([shown({ stars: 1 }), shown({ stars: 2 })]));
  expect(critic()).toEqual([LOADING, LOADING]);

  heldUsers.release();
  expect(await ended).toBeUndefined();
  expect(critic()).toEqual([shown({ name: 'Bo' }), shown({ name: 'Bo' })]);
});

it("shows a fragment that selects more of an object which the first part has too, on Braid's own schemas", async () => {
  const resolvers = {
    users: { User: { name: () => 'Ada', username: () => 'ada' } },
    posts: { Query: { posts: () => ({ nodes: [{ id: 'post_1', slug: 'one', author: { id: 'user_1' } }] }) } },
    comments: { Post: { commentCount: () => 4 } },
  };
  const definitions = {};
  for (const name of Object.keys(resolvers)) {
    const sdl = await readFile(new URL(`../../services/${name}/schema.graphql`, import.meta.url), 'utf8');
    definitions[name] = { sdl, resolvers: resolvers[name], federation: 1 };
  }
  const { run, read, comments } = await startApp(
    [
      'query AppQuery { posts { nodes { author { name } ...App_details @defer } } }',
      'fragment App_details on Post { commentCount author { username } }',
    ],
    definitions,
  );
  const held = hold(comments);
  const { data, ended } = await run();
  const [post] = data.posts.nodes;
  expect([post.author, read('App_details', post)]).toEqual([{ name: 'Ada' }, LOADING]);
  held.release();
  expect(await ended).toBeUndefined();
  expect(read('App_details', post)).toEqual(shown({ commentCount: 4, author: { username: 'ada' } }));
});

it('shows one fragment that two components defer, and one on the root', async () => {
  const { run, read } = await startApp([
    'query AppQuery { ...App_count @defer product(id: "p1") { ...App_card ...App_stars @defer } }',
    'fragment App_count on Query { reviewCount }',
    'fragment App_card on Product { title ...App_stars @defer }',
    'fragment App_stars on Product { stars }',
  ]);
  const { data, ended } = await run();
  expect(await ended).toBeUndefined();
  expect(read('App_count', data)).toEqual(shown({ reviewCount: 3 }));
  expect(read('App_stars', data.product)).toEqual(shown({ stars: 1 }));
  expect(read('App_stars', read('App_card', data.product).value)).toEqual(shown({ stars: 1 }));
});

it('defers a fragment on one member of a union, which has no key', async () => {
  const sdl = `type Query { found: [Found] } union Found = Note | Link type Note { text: String } type Link { url: String }`;
  const found = () => [
    { __typename: 'Note', text: 'Hi' },
    { __typename: 'Link', url: '/' },
  ];
  const { run, read } = await startApp(
    [
      'query AppQuery { found { ... on Note { ...App_note @defer @alias } ... on Link { url } } }',
      'fragment App_note on Note { text }',
    ],
    { search: { sdl, resolvers: { Query: { found } } } },
  );
  const { data, ended } = await run();
  expect(await ended).toBeUndefined();
  expect(read('App_note', data.found[0].App_note)).toEqual(shown({ text: 'Hi' }));
  expect(data.found[1].url).toBe('/');
});

it('reads one complete response when nothing is deferred', async () => {
  const { run, read } = await startApp([
    'query AppQuery($later: Boolean!) { product(id: "p1") { ...App_stars @defer(if: $later) } }',
    'fragment App_stars on Product { stars }',
  ]);
  const { data, ended } = await run({ later: false });
  expect(read('App_stars', data.product)).toEqual(shown({ stars: 1 }));
  expect(await ended).toBeUndefined();
});

it("defers a fragment below a mutation's root field", async () => {
  const { artifacts, environment, read, reviews } = await startApp([
    'mutation AppMutation { rename(id: "p2", title: "Table") { title ...App_stars @defer } }',
    'fragment App_stars on Product { stars }',
  ]);
  const held = hold(reviews);
  let completed;
  const onCompleted = (data) => (completed = data);
  commitMutation(environment, { mutation: artifacts.AppMutation, variables: {}, onCompleted });
  await eventually(() => expect(environment.getStore().getSource().get('p2')?.title).toBe('Table'));
  held.release();
  await eventually(() => expect(read('App_stars', completed.rename)).toEqual(shown({ stars: 2 })));
});

it("gives a field's error to @catch in the fragment of its own item", async () => {
  const { definitions } = shop();
  definitions.reviews.resolvers.Product.stars = ({ id }) => (id === 'p2' ? new Error('No stars.') : 1);
  const { run, read } = await startApp(
    ['query AppQuery { products(first: 2) { ...App_stars @defer } }', 'fragment App_stars on Product { stars @catch }'],
    definitions,
  );
  const { data, ended } = await run();
  expect(await ended).toBeUndefined();
  expect(data.products.map((product) => read('App_stars', product))).toEqual([
    shown({ stars: { ok: true, value: 1 } }),
    shown({ stars: { ok: false, errors: [expect.anything()] } }),
  ]);
});

it('ends with the error of a fragment that failed as a whole, after showing the others', async () => {
  const { definitions } = shop();
  definitions.reviews.resolvers.Product.rank = ({ id }) => (id === 'p1' ? new Error('No rank.') : 2);
  const { run, read } = await startApp(
    [
      'query AppQuery { products(first: 2) { ...App_rank @defer } }',
      'fragment App_rank on Product { rank critic { ...App_critic @defer } }',
      'fragment App_critic on User { name }',
    ],
    definitions,
  );
  const { data, ended } = await run();
  expect((await ended).message).toContain('No rank.');
  const [failed, whole] = data.products.map((product) => read('App_rank', product));
  expect(failed.value?.rank).toBeUndefined();
  expect(whole).toMatchObject(shown({ rank: 2 }));
  expect(read('App_critic', whole.value.critic)).toEqual(shown({ name: 'Bo' }));
});
