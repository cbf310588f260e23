import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { installPeers } from '../harness/peers.js';
import { BRAID, CORES, scratchFolder, startNode, startProgram } from '../harness/processes.js';

const core = CORES - 1;

/** The gateways of the race, by id. Each has one or more `modes`, and a mode starts the gateway on a port. */
export async function contestantsFor(subgraphs) {
  const peers = installPeers();
  const folder = scratchFolder();
  const write = (name, text) => (writeFileSync(join(folder, name), text), join(folder, name));
  const braid = (file, settings) => {
    const config = write(file, JSON.stringify(settings));
    return { '': (port) => startNode([BRAID, 'gateway', '--port', `${port}`, '--config', config], { core }) };
  };
  const hive =
    (...flags) =>
    (port) =>
      startNode([...peers.hive(subgraphs.file, port), ...flags], { core, cwd: peers.folder });

  const tables = subgraphs.each.map(({ name, url, sdl }) => {
    const schema = JSON.stringify(write(`${name}.graphql`, sdl));
    return `[subgraphs.${name}]\nurl = "${url}"\nschema_path = ${schema}\n`;
  });
  const toml = write('grafbase.toml', tables.join('\n'));
  const grafbase = (port) =>
    startProgram(peers.grafbase, ['dev', '-c', toml, '--listen-address', `127.0.0.1:${port}`], {
      core,
      cwd: folder,
      env: { HOME: scratchFolder(), DO_NOT_TRACK: '1' },
    });

  const registry = await startRegistry(subgraphs.supergraph);
  write('plugin.mjs', 'export default { async requestDidStart() {} };');
  const supergraph = subgraphs.file;
  return {
    apollo: { name: 'Apollo Gateway', modes: { '': (port) => startNode(peers.stock(supergraph, port), { core }) } },
    hive: {
      name: 'Hive Gateway',
      modes: { '': hive(), '--jit': hive('--jit'), '--hive-router-runtime': hive('--hive-router-runtime') },
    },
    ...(peers.grafbase && { grafbase: { name: 'Grafbase', modes: { '': grafbase } } }),
    braid: { name: 'Braid', modes: braid('defaults.json', { supergraph }) },
    observed: {
      name: 'Braid, with rate limit, metrics and usage',
      modes: braid('observed.json', {
        adminPort: 0,
        rateLimit: { enabled: true, refillPerSecond: 1e9 },
        registry: { url: registry.url, cacheFile: join(folder, 'last-good.graphql') },
      }),
      usageReports: registry.reports,
    },
    plugin: { name: 'Braid, with a plugin', modes: braid('plugin.json', { supergraph, plugins: ['plugin.mjs'] }) },
  };
}

/** Serves the supergraph and takes usage reports, which is all that a gateway asks of a registry. */
async function startRegistry(supergraph) {
  let reports = 0;
  const server = createServer((request, response) => {
    if (request.url === '/usage') reports++;
    if (request.resume().url === '/usage') response.end();
    else if (request.headers['if-none-match']) response.writeHead(304).end();
    else response.writeHead(200, { etag: '"1"' }).end(supergraph);
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, reports: () => reports };
}
