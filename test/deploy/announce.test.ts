import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { listen } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { braid } from '../support/braid-process.js';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';

it('announces a schema although replicas of the registry first lack its token, or are stopping', async () => {
  const statuses = [401, 408];
  const announced: unknown[] = [];
  const server = createServer(async (request, response) => {
    if (request.url === '/health/ready') return response.end();
    const status = statuses.shift();
    if (status) return response.writeHead(status).end('{ "error": "Not now." }');
    if (request.url === '/api/announce') announced.push(await json(request));
    response.end('{ "subgraph": "posts", "verdict": "published", "version": 1 }');
  });
  const { origin, port, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  const folder = await scratchFolder();
  onTestFinished(() => drain(0).then(folder.remove));
  await writeFile(join(folder.path, 'schema.graphql'), 'type Query { a: Int }');

  const { status } = await braid(['schema.graphql', 'announced'], {
    program: [process.execPath, join(ROOT, 'deploy/announce.mjs')],
    cwd: folder.path,
    env: { PORT: String(port), BRAID_REGISTRY_URL: origin, BRAID_REGISTRY_TOKEN: 'new' },
  });
  const subgraph = { name: 'posts', url: `http://posts:${port}/graphql`, sdl: 'type Query { a: Int }' };
  expect({ status, announced }).toEqual({ status: 0, announced: [{ subgraphs: [subgraph] }] });
});
