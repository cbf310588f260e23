import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { composeOrThrow } from '@braid/composition';
import { TOKEN_AUDIENCE, TOKEN_ISSUER } from '@braid/kit';
import { JWKS_PATH } from '@braid/users';
import { installPeers } from '../harness/peers.js';
import { BRAID, freePort, scratchFolder, startNode } from '../harness/processes.js';
import { SERVICES } from './seed.js';

const urlAt = (port, path = '/graphql') => `http://127.0.0.1:${port}${path}`;

/** Starts each service as a process of its own. `execution` is `tuned` or `stock`. */
export async function startServices(databaseUrl, execution) {
  const ports = {};
  for (const { name } of SERVICES) ports[name] = await freePort();
  const jwksUrl = urlAt(ports.users, JWKS_PATH);
  const env = {
    DATABASE_URL: databaseUrl,
    JWKS_URL: jwksUrl,
    POSTS_URL: urlAt(ports.posts),
    BRAID_SUBGRAPH_EXECUTION: execution,
  };

  const processes = {};
  for (const { name } of SERVICES) {
    const main = fileURLToPath(new URL('main.js', import.meta.resolve(`@braid/${name}`)));
    processes[name] = startNode([main], { env: { ...env, PORT: String(ports[name]) } });
  }
  for (const { name } of SERVICES) await processes[name].serving(urlAt(ports[name]));

  const { supergraph } = composeOrThrow(SERVICES.map(({ name, sdl }) => ({ name, sdl, url: urlAt(ports[name]) })));
  return {
    supergraph,
    jwksUrl,
    processes,
    stop: () => Promise.all(Object.values(processes).map((each) => each.stop())),
  };
}

/** Braid's gateway as `braid up` sets it up, with a bucket that never runs dry. */
export async function startBraid({ supergraph, jwksUrl }, { isCached }) {
  const adminPort = await freePort();
  const config = JSON.stringify({
    adminPort,
    auth: { jwt: [{ jwksUrl, issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE }] },
    rateLimit: { enabled: true, refillPerSecond: 1e9 },
    cache: { enabled: isCached },
  });
  const files = ['--supergraph', saved('supergraph.graphql', supergraph), '--config', saved('braid.json', config)];
  const gateway = await startGateway((port) => [BRAID, 'gateway', ...files, '--port', String(port)]);

  async function cacheCounts() {
    const text = await (await fetch(urlAt(adminPort, '/metrics'))).text();
    const total = (name) =>
      [...text.matchAll(new RegExp(`^braid_cache_${name}_total\\S* (\\d+)`, 'gm'))].reduce(
        (sum, [, count]) => sum + Number(count),
        0,
      );
    return { hits: total('hits'), misses: total('misses') };
  }
  return { ...gateway, cacheCounts: isCached ? cacheCounts : undefined };
}

/** Apollo's gateway, which loads the supergraph only once it is no longer asked to enforce the access directives. */
export function startStock({ supergraph }) {
  const unenforced = supergraph.replace(/((?:authenticated|requiresScopes)\/v[\d.]+"), for: SECURITY/g, '$1');
  const peers = installPeers();
  return startGateway((port) => peers.stock(saved('supergraph.graphql', unenforced), port));
}

async function startGateway(argsFor) {
  const port = await freePort();
  const gateway = startNode(argsFor(port));
  await gateway.serving(urlAt(port));
  return { ...gateway, port, url: urlAt(port) };
}

function saved(name, text) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, text);
  return path;
}
