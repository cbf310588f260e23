import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { loadSupergraph } from '@braid/gateway';
import { listen } from '@braid/runtime';
import { printType } from 'graphql';
import MarkdownIt from 'markdown-it';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { braid, type Outcome } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';
import { ROOT } from '../support/scratch-clone.js';
import { LINK, POSTS, startGraph, USERS, type TestGraph } from './graph.js';

const LOUD_CLIENT = '`` @admin [x](http://x.test) <img src=x> #1 | `';
const DEAR_POSTS = POSTS.replace('title: String', 'title: String @cost(weight: 20)');
const eventually = (check: () => Promise<void>) => vi.waitFor(check, { timeout: 30_000, interval: 100 });

let graph: TestGraph;

beforeAll(async () => {
  graph = await startGraph();
  await graph.write('gateway.yaml', 'workers: 2\nlimits: { cost: 500 }');
  const gateway = await graph.startGateway(['--config', 'gateway.yaml']);
  const send = (query: string, client = 'web') =>
    fetch(gateway.url, {
      method: 'POST',
      headers: { 'content-type': 'application/graphql', 'apollographql-client-name': client },
      body: query,
    });
  for (const first of [5, 50, 20])
    await send(`query FrontPage { posts(first: ${first}) { title author { initials } } }`);
  await send('query Titles { posts(first: 2) { title } }', LOUD_CLIENT);
  // A gateway reports what it has when it stops.
  await gateway.stop();
}, 120_000);
afterAll(() => graph?.stop());

describe('braid check', () => {
  it('names the operation that gets slower when a field moves to another subgraph', async () => {
    const fields = 'name: String @external, initials: String @override(from: "users") @requires(fields: "name")';
    await graph.write('cards.graphql', `${LINK}type User @key(fields: "id") { id: ID!, ${fields} }`);
    const { status, stdout } = await graph.cli('check cards --schema cards.graphql');
    expect({ status, findings: stdout.match(/.*this week.*/g) }).toEqual({
      status: 0,
      findings: ['  dangerous  FrontPage, 3 requests this week: 2 sequential fetches become 3'],
    });
  });

  it("holds the largest page that was seen to the gateways' own limit", async () => {
    await graph.write('dear.graphql', DEAR_POSTS);
    const { status, stdout, stderr } = await graph.cli('check posts --schema dear.graphql');
    expect({ status, findings: stdout.match(/.*this week.*/g) }).toEqual({
      status: 1,
      findings: ['  breaking   FrontPage, 3 requests this week: its cost of 100 becomes 1,100, over the limit of 500'],
    });
    expect(stderr).toContain('1 operation in use would pass the cost limit.');
  });

  it("keeps a client's name and a schema's text as text in Markdown", async () => {
    const note = '"See @admin, www.x.test, <b>#1</b> and **this**" drafts';
    await graph.write('gone.graphql', POSTS.replace('title: String,', '').replace('drafts', note));
    const { status, stdout } = await graph.cli('check posts --schema gone.graphql --format markdown --author @admin');
    expect(status).toBe(1);
    expect(stdout).toMatch(/^### Braid check failed\n\nThis breaks operations that use `Post.title`\./);
    expect(stdout).toContain('- **breaking** Titles, 1 request this week: it can no longer be planned.');

    const tokens = new MarkdownIt({ html: true, linkify: true })
      .parse(stdout, {})
      .flatMap((each) => each.children ?? []);
    const contentOf = (type: string) => tokens.filter((each) => each.type === type).map(({ content }) => content);
    expect(new Set(tokens.map(({ type }) => type))).toEqual(
      new Set(['text', 'code_inline', 'strong_open', 'strong_close']),
    );
    expect(contentOf('code_inline')).toEqual(expect.arrayContaining([LOUD_CLIENT, '<b>#1</b>']));
    expect(contentOf('text').join()).not.toMatch(/[@#<]|x\.test/);
  });

  it.each([
    ['check posts --schema x --format html', '--format is "html"'],
    ['check posts --schema x --link javascript:x', '--link is "javascript:x"'],
    ['compose x.yaml --include-tag a --exclude-tag a', 'The tag "a" is both included and excluded.'],
    ['contract create public', 'Give all of its tags'],
    ['gateway --supergraph x --contract public', '--contract needs a registry.'],
  ])('refuses "braid %s"', async (line, message) => {
    expect(await graph.cli(line)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  });
});

it('composes a contract from files', async () => {
  const entry = (name: string, sdl: string) => [name, { routing_url: `http://${name}/graphql`, schema: { sdl } }];
  const posts = POSTS.replace('["first"])', '["first"]) @tag(name: "a")').replace(
    'title: String',
    '$& @tag(name: "b")',
  );
  const subgraphs = Object.fromEntries([entry('posts', posts), entry('users', USERS)]);
  await graph.write('supergraph.yaml', JSON.stringify({ subgraphs }));

  const { stdout } = await graph.cli('compose supergraph.yaml --include-tag a --include-tag b --exclude-tag internal');
  const { api } = await loadSupergraph(stdout, 'The contract');
  expect(['Query', 'Post', 'User'].map((name) => api.getType(name)).map((type) => type && printType(type))).toEqual([
    'type Query {\n  posts(first: Int!): [Post]\n}',
    'type Post {\n  title: String\n}',
    undefined,
  ]);
  expect(await graph.cli('compose supergraph.yaml --include-tag a')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringContaining('Type "Post" is hidden but is referenced by "Query.posts"'),
  });
});

it('serves a contract, checks changes against it, and removes it', { timeout: 180_000 }, async () => {
  const tags = '--exclude-tag internal --exclude-tag beta';
  expect(await graph.cli(`contract create public ${tags}`)).toMatchObject({
    status: 0,
    stdout: 'Saved the contract public.\n',
    stderr: expect.stringContaining('Nothing has the tag "beta".'),
  });
  expect((await graph.cli('contract create public --include-tag x')).stderr).toContain('exists, with other tags');
  expect((await graph.cli('contract list')).stdout).toMatch(
    /^ {2}public {2}excludes beta, internal; on version \d+\n$/,
  );

  const env = { BRAID_REGISTRY_TOKEN: (await graph.cli('token issue edge --contract public')).stdout.trim() };
  // The first gateway has saved the full graph in this folder, and this one must not fall back on it.
  await expect(graph.startGateway([], env)).rejects.toThrow('a token that may read the full graph');
  const { url } = await graph.startGateway(['--contract', 'public'], env);
  expect((await postQuery(url, '{ drafts }')).errors?.[0]?.message).toBe(
    'Cannot query field "drafts" on type "Query".',
  );
  expect(await postQuery(url, 'query Names { posts(first: 1) { author { name } } }')).toEqual({
    data: { posts: [{ author: { name: 'Ada' } }] },
  });

  await eventually(async () => expect((await graph.registry.usage('User.name')).requests).toBe(1));
  await graph.write('tagged.graphql', USERS.replace('name: String', 'name: String @tag(name: "beta")'));
  expect(await graph.cli('check users --schema tagged.graphql')).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /In the contract public:\n {2}breaking +Field 'name' was removed[^]*- Names \(contract public\) from/,
    ),
    stderr: expect.stringContaining('This breaks operations that use User.name.'),
  });

  expect(await graph.cli('contract remove public')).toMatchObject({ status: 0 });
  expect([await graph.registry.contracts(), await graph.registry.tokens()]).toEqual([[], []]);
});

interface Step {
  readonly name?: string;
  readonly if: string;
  readonly env?: Record<string, string>;
  readonly run: string;
}

/** Stands in for the three routes of GitHub's API that the recipe uses. */
async function startGitHub() {
  const comments = [{ id: 1, user: { type: 'User' }, body: '<!-- braid check posts --> is what the bot writes' }];
  const server = createServer(async (request, response) => {
    const route = `${request.method} ${request.url!.replace('/repos/team/posts/issues', '')}`;
    if (request.headers.authorization !== 'Bearer github-token') return void response.writeHead(401).end();
    if (route === 'GET /12/comments?per_page=100') return void response.end(JSON.stringify(comments));
    const { body } = (await json(request)) as { body: string };
    if (route === 'POST /12/comments') comments.push({ id: comments.length + 1, user: { type: 'Bot' }, body });
    else if (route === 'PATCH /comments/2') comments[1]!.body = body;
    else response.statusCode = 404;
    response.end('{}');
  });
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0));
  return { origin, comments };
}

it('runs the CI recipe of docs/checks.md', { timeout: 180_000 }, async () => {
  const page = await readFile(join(ROOT, 'docs/checks.md'), 'utf8');
  const job: { env: Record<string, string>; steps: Step[] } = parseYaml(/```yaml\n(.*?)```/s.exec(page)![1]!).jobs
    .schema;
  const github = await startGitHub();
  const expressions: Record<string, string> = {
    'vars.BRAID_REGISTRY_URL': graph.registryUrl,
    'secrets.BRAID_REGISTRY_TOKEN': (await graph.registry.issueToken('ci', { role: 'team', subgraph: 'posts' })).token,
    'github.token': 'github-token',
    'github.event.pull_request.number': '12',
    'github.event.pull_request.head.sha': 'a'.repeat(40),
    'github.event.pull_request.html_url': 'https://github.example/team/posts/pull/12',
  };

  // This is what `npm ci` would leave.
  const bin = join(graph.folder, 'node_modules/.bin');
  await mkdir(bin, { recursive: true });
  await graph.write('package.json', '{}');
  const main = pathToFileURL(join(ROOT, 'packages/cli/dist/main.js'));
  await writeFile(join(bin, 'braid'), `#!/usr/bin/env node\nimport('${main}');\n`, { mode: 0o755 });

  async function runJob(event: string, schema: string): Promise<Record<string, Outcome['status']>> {
    await graph.write('schema.graphql', schema);
    const statuses: Record<string, Outcome['status']> = {};
    for (const step of job.steps.filter(({ name }) => name)) {
      const [, isAlways, wanted] = /^(always\(\) && )?github\.event_name == '(\w+)'$/.exec(step.if)!;
      if (wanted !== event || (!isAlways && Object.values(statuses).some(Boolean))) continue;
      const given = Object.entries({ ...job.env, ...step.env }).map(([name, value]) => [
        name,
        value.replace(/^\$\{\{ (.+) \}\}$/, (_, expression: string) => expressions[expression]!),
      ]);
      const env = {
        ...Object.fromEntries(given),
        SUBGRAPH: 'posts',
        GITHUB_ACTOR: 'ada',
        GITHUB_SHA: 'b'.repeat(40),
        GITHUB_REPOSITORY: 'team/posts',
        GITHUB_API_URL: github.origin,
        no_proxy: '127.0.0.1',
        npm_config_offline: 'true',
      };
      const program = ['bash', '--noprofile', '--norc', '-eo', 'pipefail', '-c'];
      statuses[step.name!] = (await braid([step.run], { cwd: graph.folder, env, program })).status;
    }
    return statuses;
  }

  expect(await runJob('pull_request', DEAR_POSTS)).toEqual({ Check: 1, Comment: 0 });
  expect(github.comments[1]!.body).toMatch(/check failed[^]*FrontPage, 3 requests this week: its cost of 100/);
  const grown = POSTS.replace('title: String', 'title: String, lead: String');
  expect(await runJob('pull_request', grown)).toEqual({ Check: 0, Comment: 0 });
  expect(github.comments.slice(1).map(({ body }) => body)).toEqual([expect.stringContaining('### Braid check passed')]);
  expect(await runJob('push', grown)).toEqual({ Publish: 0 });

  const pullRequest = {
    author: 'ada',
    commit: 'a'.repeat(40),
    link: expressions['github.event.pull_request.html_url'],
  };
  expect(await graph.registry.checks(3)).toMatchObject([
    { verdict: 'published', token: 'ci', author: 'ada', commit: 'b'.repeat(40) },
    { verdict: 'passed', ...pullRequest },
    { verdict: 'breaking', ...pullRequest },
  ]);
});
