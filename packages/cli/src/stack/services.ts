import { commentsService } from '@braid/comments';
import type { ServiceDefinition } from '@braid/kit';
import { postsService } from '@braid/posts';
import { JWKS_PATH, usersService } from '@braid/users';

/** In the order that they start: each comes after the peers that it asks, and all come after the signer of tokens. */
export const SERVICES: readonly ServiceDefinition[] = [usersService, postsService, commentsService];

/** Where tokens are verified from, once the service that signs them is among those running. */
export function jwksUrlAmong(running: Readonly<Record<string, string>>): string | undefined {
  const signer = running[usersService.name];
  return signer && new URL(JWKS_PATH, signer).href;
}
