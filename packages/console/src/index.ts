import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { gzipSync } from 'node:zlib';

interface Asset {
  readonly body: Buffer;
  readonly etag: string;
}

const FILES = new Map([
  ['/', { name: 'index.html', type: 'text/html' }],
  ['/console.js', { name: 'console.js', type: 'text/javascript' }],
  ['/console.css', { name: 'console.css', type: 'text/css' }],
  ['/icon.svg', { name: 'icon.svg', type: 'image/svg+xml' }],
]);

// The policy blocks inline scripts and styles, so injected markup cannot run.
const POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

const loaded = new Map<string, Asset>();

/** Answers a request for one of the console's files and returns true. Leaves any other request alone. */
export function serveConsole({ method, url = '', headers }: IncomingMessage, response: ServerResponse): boolean {
  const file = FILES.get(url.split('?')[0]!);
  if (!file || (method !== 'GET' && method !== 'HEAD')) return false;

  const isGzipped = acceptsGzip(headers['accept-encoding']);
  const { body, etag } = load(file.name, isGzipped);
  const isFresh = headers['if-none-match'] === etag;
  response.writeHead(isFresh ? 304 : 200, {
    'content-type': `${file.type}; charset=utf-8`,
    'content-security-policy': POLICY,
    'referrer-policy': 'no-referrer',
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-cache',
    vary: 'accept-encoding',
    ...(isGzipped && { 'content-encoding': 'gzip' }),
    etag,
  });
  response.end(isFresh ? undefined : body);
  return true;
}

function acceptsGzip(header = ''): boolean {
  return header.split(',').some((coding) => /^\s*gzip\s*(;\s*q=(1|0\.0*[1-9])|$)/i.test(coding));
}

function load(name: string, isGzipped: boolean): Asset {
  const key = isGzipped ? `${name}.gz` : name;
  const known = loaded.get(key);
  if (known) return known;

  const plain = readFileSync(new URL(`./assets/${name}`, import.meta.url));
  const body = isGzipped ? gzipSync(plain) : plain;
  const asset = { body, etag: `"${createHash('sha256').update(body).digest('base64url')}"` };
  loaded.set(key, asset);
  return asset;
}
