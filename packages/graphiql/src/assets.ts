import { readdirSync, readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { gunzipSync } from 'node:zlib';

/** Gzipped files by name. Each name includes a hash of the content, so a browser may cache the file forever. */
export type Assets = ReadonlyMap<string, Buffer>;

// The path goes through dist/ so that it also resolves when a test runs this file from src/.
const FOLDER = new URL('../dist/assets/', import.meta.url);

export function readAssets(): Assets {
  return new Map(readdirSync(FOLDER).map((file) => [file.replace(/\.gz$/, ''), readFileSync(new URL(file, FOLDER))]));
}

export function sendAsset(request: IncomingMessage, response: ServerResponse, name: string, assets: Assets): void {
  const gzipped = assets.get(name);
  if (!gzipped) {
    response.writeHead(404, { 'content-type': 'text/plain; charset=utf-8' }).end('GraphiQL has no such file.\n');
    return;
  }

  const acceptsGzip = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i.test(request.headers['accept-encoding'] ?? '');
  const body = acceptsGzip ? gzipped : gunzipOnce(gzipped);
  response.writeHead(200, {
    'content-type': `${name.endsWith('.css') ? 'text/css' : 'text/javascript'}; charset=utf-8`,
    'content-length': body.length,
    'cache-control': 'public, max-age=31536000, immutable',
    'x-content-type-options': 'nosniff',
    vary: 'accept-encoding',
    ...(acceptsGzip && { 'content-encoding': 'gzip' }),
  });
  response.end(body);
}

const unzipped = new WeakMap<Buffer, Buffer>();

function gunzipOnce(gzipped: Buffer): Buffer {
  const body = unzipped.get(gzipped) ?? gunzipSync(gzipped);
  unzipped.set(gzipped, body);
  return body;
}
