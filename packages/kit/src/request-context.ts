import type { TokenVerifier, Viewer } from './auth.js';
import { invalidate, type Invalidate } from './cache/invalidate.js';
import type { TagCollector } from './cache/tag-collector.js';

/** What a request's headers claim, before verification. */
export interface Credentials {
  readonly authorization: string | undefined;
  /** For logs only. */
  readonly requestId: string;
}

/** What the kit knows of a request. A service builds its resolvers' context from it. */
export interface RequestContext extends Credentials {
  /** From a verified token, or null if none was sent. */
  readonly viewer: Viewer | null;
  /** Also lists the tags in the mutation's response, so that a gateway drops them before the client sees the result. */
  readonly invalidate: Invalidate;
  /** @deprecated Use `invalidate`. */
  readonly outdate: Invalidate;
}

/**
 * Verifies the token and builds the resolvers' context. Rejects an invalid token, because treating it as anonymous
 * would hide from the client that it must refresh.
 */
export type Authenticate = (
  credentials: Credentials,
  collector?: TagCollector,
) => Promise<{ context: object; expiresAt: number | undefined }>;

export function createAuthenticator(
  verify: TokenVerifier,
  contextOf: (request: RequestContext) => Promise<object> | object,
): Authenticate {
  return async ({ authorization, requestId }, collector) => {
    const token = authorization ? await verify(authorization) : undefined;
    const invalidateAndReport: Invalidate = (tx, tags) => {
      // The tags are reported before the commit, because a commit that seems to fail may have gone through.
      collector?.invalidate(tags);
      return invalidate(tx, tags);
    };
    const context = await contextOf({
      authorization,
      requestId,
      viewer: token?.viewer ?? null,
      invalidate: invalidateAndReport,
      outdate: invalidateAndReport,
    });
    return { context, expiresAt: token?.expiresAt };
  };
}
