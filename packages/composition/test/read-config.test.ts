import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer, type RequestListener } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { listen } from '@braid/runtime';
import { GraphQLError, parse } from 'graphql';
import { describe, expect, it, onTestFinished } from 'vitest';
import { composeOrThrow, CompositionError, readSupergraphConfig, type ReadOptions } from '../src/index.js';
import { BOOKS, REVIEWS } from './schemas.js';

const CONFIG = `federation_version: 2
subgraphs:
  books:
    routing_url: http://book_store:4000/graphql
    schema:
      file: ./schemas/books.graphql
`;

async function read(config: string, options: ReadOptions = {}, encode = (text: string) => Buffer.from(text)) {
  const folder = await mkdtemp(join(tmpdir(), 'braid-compose-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await mkdir(join(folder, 'schemas'));
  await writeFile(join(folder, 'schemas/books.graphql'), encode(BOOKS));
  await writeFile(join(folder, 'supergraph.yaml'), encode(config));
  return readSupergraphConfig(join(folder, 'supergraph.yaml'), { env: {}, ...options });
}

async function problemsOf(config: string, options?: ReadOptions) {
  const outcome = await read(config, options)
    .then(composeOrThrow)
    .catch((error: unknown) => error);
  if (!(outcome instanceof CompositionError)) throw new Error('Expected a refusal', { cause: outcome });
  return outcome.problems.map(
    ({ places: [at], message }) => `${basename(at!.file)}:${at!.line}:${at!.column} ${message}`,
  );
}

async function misbehave(handler: RequestListener) {
  const listener = await listen(createServer(handler), { host: '127.0.0.1', port: 0 });
  onTestFinished(() => listener.drain(0));
  return listener;
}

const running = (url: string, more = '') => `subgraphs:\n  books:\n    schema:\n      subgraph_url: ${url}\n${more}`;
const books = { name: 'books', url: 'http://book_store:4000/graphql', sdl: BOOKS };

describe('a schema in a file', () => {
  it.each<[string, (text: string) => Buffer<ArrayBuffer>]>([
    ['UTF-8', (text) => Buffer.from(text)],
    ['UTF-8 with a mark', (text) => Buffer.from(`\ufeff${text}`)],
    ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
    ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ])('is read beside the config, saved as %s', async (_, encode) => {
    expect(await read(CONFIG, {}, encode)).toMatchObject([books]);
  });

  it('may be named with backslashes', async () => {
    expect(await read(CONFIG.replace('./schemas/', '.\\schemas\\'))).toMatchObject([books]);
  });

  it('may be named by a JSON config', async () => {
    const json = { subgraphs: { books: { routing_url: books.url, schema: { file: 'schemas/books.graphql' } } } };
    expect(await read(JSON.stringify(json, null, '\t'))).toMatchObject([books]);
  });
});

describe('an inline schema', () => {
  const inline = (sdl: string) =>
    `${CONFIG}  reviews:\n    routing_url: http://reviews\n    schema:\n      sdl: |\n${sdl.replace(/^(?=.)/gm, '        ')}`;

  it('is taken as written', async () => {
    const sdl = `# costs \${price}\n${REVIEWS}`;
    expect(await read(inline(sdl))).toMatchObject([books, { name: 'reviews', sdl }]);
  });

  it('has its faults placed in the config', async () => {
    expect(await problemsOf(inline(REVIEWS.replace('Int', '!')))).toEqual([
      'supergraph.yaml:14:18 Syntax Error: Expected Name, found "!".',
    ]);
  });
});

describe('a running subgraph', () => {
  async function startBooks() {
    const server = new ApolloServer({ schema: buildSubgraphSchema(parse(BOOKS)) });
    onTestFinished(() => server.stop());
    const { url } = await startStandaloneServer(server, {
      listen: { host: '127.0.0.1', port: 0 },
      context: async ({ req }) => {
        if (req.headers.authorization === 'Bearer right') return {};
        throw new GraphQLError('No.', { extensions: { http: { status: 401 } } });
      },
    });
    return url;
  }
  const headers = '      introspection_headers:\n        Authorization: Bearer ${env.TOKEN}\n';

  it('is asked with the headers, and routed to where it was asked', async () => {
    const url = await startBooks();
    expect(await read(running(url, headers), { env: { TOKEN: 'right' } })).toMatchObject([
      { name: 'books', url, sdl: expect.stringContaining('@key(fields: "id")') },
    ]);
  });

  it('is routed to routing_url if there is one', async () => {
    const config = running(await startBooks(), `${headers}    routing_url: ${books.url}\n`);
    const { supergraph } = composeOrThrow(await read(config, { env: { TOKEN: 'right' } }));
    expect(supergraph).toContain(`@join__graph(name: "books", url: "${books.url}")`);
  });

  it('says when it wants credentials', async () => {
    const url = await startBooks();
    expect(await problemsOf(running(`${url}?key=secret`))).toEqual([`supergraph.yaml:4:7 ${url} answered HTTP 401.`]);
  });

  it.each<[string, RequestListener, string]>([
    ['a page', (_, reply) => reply.writeHead(503).end('<h1>Down</h1>'), 'answered HTTP 503 without a schema.'],
    ['a redirect', (_, reply) => reply.writeHead(307, { location: '/' }).end(), 'answered HTTP 307 without a schema.'],
    ['an error', (_, reply) => reply.end('{"errors":[{"message":"No _service."}]}'), 'without a schema: No _service.'],
  ])('is refused when it sends %s', async (_, handler, message) => {
    expect(await problemsOf(running((await misbehave(handler)).origin))).toEqual([expect.stringContaining(message)]);
  });

  it("gets its URL's user and password, and is followed on its own origin only", async () => {
    const { origin } = await misbehave(({ url, headers }, reply) => {
      if (url === '/graphql') reply.writeHead(307, { location: '/graphql/' }).end();
      else if (url === '/away') reply.writeHead(307, { location: origin.replace('127.0.0.1', 'localhost') }).end();
      else reply.end(JSON.stringify({ data: { _service: { sdl: headers.authorization } } }));
    });
    const withPassword = origin.replace('//', '//ada:secret@');
    expect(await read(running(`${withPassword}/graphql`))).toMatchObject([{ sdl: `Basic ${btoa('ada:secret')}` }]);
    expect(await problemsOf(running(`${withPassword}/away`))).toEqual([
      `supergraph.yaml:4:7 ${origin}/away answered HTTP 307 without a schema.`,
    ]);
  });

  it('is given up on when its body stalls', async () => {
    const { origin } = await misbehave((_, reply) => reply.write('{'));
    expect(await problemsOf(running(origin), { timeoutMs: 100 })).toEqual([
      expect.stringContaining('no reply in 100 ms'),
    ]);
  });

  it('is named when it is down', async () => {
    const listener = await misbehave(() => {});
    await listener.drain(0);
    expect(await problemsOf(running(listener.origin))).toEqual([
      `supergraph.yaml:4:7 Cannot reach ${listener.origin}/ (ECONNREFUSED).`,
    ]);
  });
});

describe('the config', () => {
  it.each(['1', '"2"', '2.9', '=2.9.0', 'latest-2', '=2.10.0-preview.1'])('takes version %s', async (version) => {
    expect(await read(CONFIG.replace(': 2', `: ${version}`))).toMatchObject([books]);
  });

  it.each([
    [/$/, 'operations: {}\n', books.url, '7:1: "operations" is unknown, and is ignored.'],
    [/$/, '    owner: shop\n', books.url, '7:5: "subgraphs.books.owner" is unknown, and is ignored.'],
    [books.url, 'none', 'none', '4:5: "routing_url" is not an HTTP URL. A gateway will need subgraphs.books.url'],
    [books.url, 'unix:///run/books.sock', 'unix:///run/books.sock', '4:5: "routing_url" is not an HTTP URL.'],
    [books.url, '', '', '4:5: "routing_url" is not an HTTP URL.'],
  ])('with %s changed to %j composes with a warning', async (from, to, url, warning) => {
    const warnings: string[] = [];
    const sources = await read(CONFIG.replace(from, to), { onWarning: (each) => warnings.push(each) });
    expect(composeOrThrow(sources).supergraph).toContain(`name: "books", url: "${url}"`);
    expect(warnings).toEqual([expect.stringContaining(`supergraph.yaml:${warning}`)]);
  });

  it('fills in variables and fallbacks, once', async () => {
    const config = CONFIG.replace('book_store:4000/graphql', '${env.HOST}:${env.PORT:-81}/${env.PATH:-x}');
    expect(await read(config, { env: { HOST: 'a', PATH: '${env.HOST}' } })).toMatchObject([
      { url: 'http://a:81/${env.HOST}' },
    ]);
  });

  it.each([
    ['book_store', '${env.HOST}', '4:5 The variable HOST is not set.'],
    ['book_store', '${HOST}', '4:5 ${HOST} is not a variable that Braid knows.'],
    ['routing_url', 'routingUrl', '4:5 "subgraphs.books.routingUrl" is unknown.'],
    [/ +routing_url.*\n/, '', '3:3 "books" has no "routing_url".'],
    [/ +schema:[^]*/, '', '3:3 "subgraphs.books.schema" is missing.'],
    [/\n +file:/, '', '5:5 "subgraphs.books.schema" is not a mapping.'],
    ['file:', 'sdl: x\n      file:', '5:5 "books" has 2 sources for its schema.'],
    ['file:', 'graphref:', '5:5 "books" takes its schema from GraphOS'],
    ['books.graphql', 'gone.graphql', '6:7 Cannot read'],
    [': 2', ': 3', '1:1 Braid cannot compose for Federation "3".'],
    ['  books', '\tbooks', '3:1 Tabs are not allowed'],
    [/$/, '  books: {}\n', '7:3 Map keys must be unique'],
    [/\n {2}books[^]*/, ' {}', '2:1 "subgraphs" is empty.'],
    [/[^]*/, '', '1:1 The file is empty.'],
  ])('with %s changed to %j is refused at its line', async (from, to, problem) => {
    expect(await problemsOf(CONFIG.replace(from, () => to))).toEqual([
      expect.stringContaining(`supergraph.yaml:${problem}`),
    ]);
  });

  it.each([
    ['Markdown fence', `\`\`\`yaml\n${CONFIG}\`\`\``],
    ['no-break spaces', CONFIG.replace('url: ', 'url:\u00a0')],
    ['Start a comment with #', `// ours\n${CONFIG}`],
    ['Indent with spaces', CONFIG.replace('  books', '\tbooks')],
  ])('names a slip that is hard to see: %s', async (hint, config) => {
    await expect(read(config)).rejects.toThrow(hint);
  });

  it('has every bad entry reported at once', async () => {
    expect(await problemsOf('subgraphs:\n  a:\n    schema: { sdl: x }\n  b:\n    schema: {}\n')).toEqual([
      'supergraph.yaml:2:3 "a" has no "routing_url".',
      'supergraph.yaml:5:5 "b" has 0 sources for its schema.',
    ]);
  });
});
