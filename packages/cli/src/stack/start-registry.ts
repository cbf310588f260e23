import type { RequestListener, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { GatewayOptions } from '@braid/gateway';
import { comparePlans } from '@braid/gateway/check';
import { adminTokenFrom, newToken, openRegistry, type OpenRegistry, type RegistryOptions } from '@braid/registry';
import { ConfigError, type Logger } from '@braid/runtime';
import { JWKS_PATH } from '@braid/users';
import { readAdminToken, saveAdminToken } from '../settings/data-folder.js';
import { findJwksUrl, SERVICES } from './services.js';
import type { StoreOptions } from './stores.js';

type Subgraphs = Readonly<Record<string, string>>;

interface Options
  extends Pick<StoreOptions, 'env' | 'dataDir'>, Pick<RegistryOptions, 'database' | 'explain' | 'logger'> {
  /** The URL of each built-in subgraph, by name. */
  readonly subgraphs: Subgraphs;
}

export interface StackRegistry {
  /** What ties a gateway in this process to the registry. */
  readonly forGateway: Pick<GatewayOptions, 'supergraph' | 'reportUsage' | 'adminFallback'>;
  close(): Promise<void>;
}

const POLL_MS = 500;

/** Opens the registry of `braid up`, and publishes the built-in schemas that are new to it. */
export async function startRegistry({ env, dataDir, subgraphs, ...options }: Options): Promise<StackRegistry> {
  const adminToken =
    adminTokenFrom(env) ?? (await readAdminToken(dataDir)) ?? (await saveAdminToken(dataDir, newToken()));
  const registry = await openRegistry({ ...options, adminToken, comparePlans, localSubgraphs: subgraphs });
  await announceBuiltIns(registry, subgraphs, options.logger).catch(async (error: unknown) => {
    await registry.close();
    throw error;
  });

  return {
    forGateway: {
      supergraph: {
        origin: "The registry's supergraph",
        // No version is ever removed, and there is one by now.
        read: async () => (await registry.supergraph())!,
        changed: (signal) => sleep(POLL_MS, undefined, { signal }),
      },
      reportUsage: registry.recordUsage,
      adminFallback: withJwksRoute(findJwksUrl(subgraphs)!, registry.handle),
    },
    close: registry.close,
  };
}

async function announceBuiltIns(registry: OpenRegistry, urls: Subgraphs, logger: Logger): Promise<void> {
  const running = SERVICES.map(({ name, sdl }) => ({ name, sdl, url: urls[name] }));
  const { verdict, version, problems } = await registry.announce(running, 'braid up');
  if (verdict !== 'invalid') return;

  const { CompositionError } = await import('@braid/composition');
  const reason = new CompositionError([...problems]).message;
  if (version === null) throw new ConfigError(reason);
  logger.error(
    { reason, version },
    'the built-in schemas do not compose with the published others; keeping this version',
  );
}

/** A subgraph in another process verifies tokens too, and needs an address for the keys that outlasts a restart. */
function withJwksRoute(jwksUrl: string, rest: RequestListener): RequestListener {
  return (request, response) => (request.url === JWKS_PATH ? void relay(jwksUrl, response) : rest(request, response));
}

async function relay(url: string, response: ServerResponse): Promise<void> {
  try {
    const reply = await fetch(url, { redirect: 'manual', signal: AbortSignal.timeout(5_000) });
    const body = await reply.text();
    response.writeHead(reply.status, { 'content-type': 'application/json' }).end(body);
  } catch {
    response.writeHead(503).end();
  }
}
