import { commentsService } from '@braid/comments';
import type { GatewayConfig, GatewayConfigInput } from '@braid/gateway';
import { TOKEN_ALGORITHM, TOKEN_AUDIENCE, TOKEN_ISSUER, type ServiceDefinition } from '@braid/kit';
import { postsService } from '@braid/posts';
import { AVATARS_PATH, JWKS_PATH, usersService } from '@braid/users';
import { EXAMPLES } from './examples.js';

/** In start order. A service comes after those that it calls, and users comes first because it signs the tokens. */
export const SERVICES: readonly ServiceDefinition[] = [usersService, postsService, commentsService];

/** The URL of the keys that verify tokens, or undefined until the users service is running. */
export function findJwksUrl(running: Readonly<Record<string, string>>): string | undefined {
  const signer = running[usersService.name];
  return signer && new URL(JWKS_PATH, signer).href;
}

/** Where `braid up` differs from a bare gateway. deploy/gateway.yaml does the same for compose. */
export const STACK_DEFAULTS: GatewayConfigInput = {
  adminPort: 4001,
  graphiql: { examples: EXAMPLES },
  rateLimit: { enabled: true },
  cache: { enabled: true },
  // No built-in subscription opens with current state, so a subscriber loses nothing by joining a running one.
  subgraphs: Object.fromEntries(SERVICES.map(({ name }) => [name, { subscriptions: { share: true } }])),
};

/** Adds what the built-in subgraphs need, whatever else is configured: their tokens are verified, and their avatars served. */
export function withBuiltIns(config: GatewayConfig, running: Readonly<Record<string, string>>): GatewayConfig {
  const own = { jwksUrl: findJwksUrl(running)!, issuer: TOKEN_ISSUER, audience: TOKEN_AUDIENCE };
  return {
    ...config,
    auth: { ...config.auth, jwt: [{ ...own, algorithms: [TOKEN_ALGORITHM] }, ...config.auth.jwt] },
    routes: [...config.routes, { path: AVATARS_PATH, subgraph: 'users' }],
  };
}
