import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished } from 'vitest';
import { listen } from '@braid/runtime';
import { buildSchema, parse, validate } from 'graphql';
import { createGraphiql, type Example } from '../src/index.js';

async function serve(examples?: Example[]) {
  const graphiql = createGraphiql({ examples });
  const server = createServer((request, response) => {
    if (!graphiql.asset(request, response)) graphiql.page(request, response);
  });
  const listener = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => listener.drain(0));
  return listener.origin;
}

async function open(url: string) {
  const html = await (await fetch(url)).text();
  const attribute = /data-queries="([^"]*)"/.exec(html)![1]!;
  return {
    html,
    queries: JSON.parse(attribute.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))) as string[],
    links: [...html.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, link]) => new URL(link!, url).href),
  };
}

describe('the page', () => {
  it.each(['/graphql', '/graphql?query=a/b', '/api/v1/graphql'])('at %s links only to its own files', async (path) => {
    const origin = await serve();
    const { links } = await open(origin + path);
    expect(links.map((link) => link.replace(/-\w+\./, '.')).sort()).toEqual([
      `${origin}/graphiql/graphiql.css`,
      `${origin}/graphiql/graphiql.js`,
    ]);
  });

  it('opens on a query that is valid on any graph', async () => {
    const { queries } = await open(`${await serve()}/graphql`);
    expect(queries.map((query) => validate(buildSchema('type Query { a: Int }'), parse(query)))).toEqual([[]]);
  });

  it('carries examples as text, whatever they hold', async () => {
    const query = '{ a(b: "</div><script>&quot;") }';
    const { html, queries } = await open(`${await serve([{ name: 'One\nTwo', query }])}/graphql`);
    expect(queries).toEqual([`# One\n# Two\n${query}\n`]);
    expect(html).not.toContain('<script>');
  });
});

describe('an asset', () => {
  it('is the same with and without compression', async () => {
    const { links } = await open(`${await serve()}/graphql`);
    for (const link of links) {
      const zipped = await fetch(link, { headers: { 'accept-encoding': 'gzip' } });
      const plain = await fetch(link, { headers: { 'accept-encoding': 'gzip;q=0, identity' } });
      expect([zipped, plain].map((reply) => reply.headers.get('content-encoding'))).toEqual(['gzip', null]);
      expect((await zipped.text()) === (await plain.text())).toBe(true);
    }
  });

  it('names no font or image on another origin', async () => {
    const { links } = await open(`${await serve()}/graphql`);
    const css = await (await fetch(links.find((link) => link.endsWith('.css'))!)).text();
    expect(css).toContain('@font-face');
    expect(css.match(/url\((?!["']?data:)[^)]*\)/g)).toBeNull();
  });

  it.each(['missing.js', '..%2Findex.js', ''])('named "%s" is not found', async (name) => {
    expect((await fetch(`${await serve()}/graphiql/${name}`)).status).toBe(404);
  });
});
