import { spawn } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, it, onTestFinished } from 'vitest';
import { braid, braidServer } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';

const EXAMPLE = join(ROOT, 'examples', 'graph');

/** Starts the example's subgraphs on free ports, and returns the variables that point its supergraph.yaml at them. */
async function startSubgraphs(): Promise<Record<string, string>> {
  const child = spawn(process.execPath, [join(EXAMPLE, 'subgraphs.js')], {
    env: { ...process.env, PRODUCTS_PORT: '0', REVIEWS_PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));

  const ports: Record<string, string> = {};
  for await (const line of createInterface(child.stdout)) {
    const [, name, url] = /^The (\w+) subgraph is ready at (\S+)$/.exec(line)!;
    ports[`${name!.toUpperCase()}_PORT`] = new URL(url!).port;
    if (Object.keys(ports).length === 2) return ports;
  }
  throw new Error('The example subgraphs ended before they were ready.');
}

it('composes the example graph, and serves joins in both directions', async () => {
  const folder = await scratchFolder();
  onTestFinished(folder.remove);
  const options = { cwd: folder.path, env: await startSubgraphs() };

  const composed = await braid(['compose', join(EXAMPLE, 'supergraph.yaml'), '--output', 'out.graphql'], options);
  expect(composed).toEqual({ status: 0, stdout: '', stderr: '' });
  const gateway = await braidServer(['gateway', '--supergraph', 'out.graphql', '--port', '0'], options);
  onTestFinished(async () => void (await gateway.stop()));

  expect(await postQuery(gateway.url, await readFile(join(EXAMPLE, 'query.graphql'), 'utf8'))).toEqual({
    data: {
      products: [
        {
          name: 'Kettle',
          reviews: [
            { stars: 5, body: 'Boils in a minute.' },
            { stars: 3, body: 'A little loud.' },
          ],
        },
        { name: 'Teapot', reviews: [{ stars: 4, body: 'Pours without a drip.' }] },
      ],
    },
  });
  expect(await postQuery(gateway.url, '{ reviews { product { name } } }')).toEqual({
    data: { reviews: ['Kettle', 'Kettle', 'Teapot'].map((name) => ({ product: { name } })) },
  });
});
