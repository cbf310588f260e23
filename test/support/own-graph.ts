import { commentsService } from '@braid/comments';
import { composeOrThrow } from '@braid/composition';
import { loadConfig, startGateway, type GatewayConfigInput, type RunningGateway } from '@braid/gateway';
import { TOKEN_AUDIENCE, TOKEN_ISSUER } from '@braid/kit';
import type { TestBed } from '@braid/kit/testing';
import { postsService } from '@braid/posts';
import { createLogger } from '@braid/runtime';
import { JWKS_PATH, usersService } from '@braid/users';

export type ServiceName = 'users' | 'posts' | 'comments';
/** Each service's `/graphql`. */
export type ServiceUrls = Readonly<Record<ServiceName, string>>;

// Everything shares one process, and on a busy machine that is no outage.
const DEADLINE_MS = 60_000;

export const SERVICES = { users: usersService, posts: postsService, comments: commentsService };
export const SERVICE_NAMES = Object.keys(SERVICES) as ServiceName[];

export function composeServices(urls: ServiceUrls): string {
  return composeOrThrow(SERVICE_NAMES.map((name) => ({ name, sdl: SERVICES[name].sdl, url: urls[name] }))).supergraph;
}

/** The settings with which a gateway verifies the tokens of the users service at `usersUrl`. */
export function trusting(usersUrl: string): GatewayConfigInput['auth'] {
  return { jwt: [{ jwksUrl: new URL(JWKS_PATH, usersUrl).href, issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE }] };
}

/** Starts the three services in this process. They stop with the bed. */
export async function startServices(bed: TestBed, settings?: NodeJS.ProcessEnv): Promise<ServiceUrls> {
  const env = { BRAID_RATE_LIMIT: 'off', BRAID_STATEMENT_TIMEOUT_MS: String(DEADLINE_MS), ...settings };
  const users = await bed.start(usersService, { env });
  const jwksUrl = users.origin + JWKS_PATH;
  const posts = await bed.start(postsService, { env, jwksUrl });
  const comments = await bed.start(commentsService, { env, jwksUrl, peers: { posts: posts.url } });
  return { users: users.url, posts: posts.url, comments: comments.url };
}

/** Starts a gateway for those services in this process. */
export async function startGatewayFor(urls: ServiceUrls, settings?: GatewayConfigInput): Promise<RunningGateway> {
  const shared = { subscriptions: { share: true } };
  const subgraphs = { users: shared, posts: shared, comments: shared };
  const defaults = { port: 0, subgraphs, auth: trusting(urls.users), fetch: { timeoutMs: DEADLINE_MS } };
  const config = await loadConfig({ env: {}, defaults, flags: settings });
  const logger = createLogger('gateway', { BRAID_LOG_LEVEL: 'error' });
  return startGateway({ supergraph: composeServices(urls), config, logger });
}
