import { hasRole, type TokenVerifier, type Viewer } from './auth.js';
import { invalidate, type Invalidate } from './cache/invalidate.js';
import type { TagCollector } from './cache/tag-collector.js';
import { CURRENT_VIEWER, type ReadStanding } from './standing.js';

/** What a request's headers claim, before verification. */
export interface Credentials {
  readonly authorization: string | undefined;
  /** For logs only. */
  readonly requestId: string;
}

/** What the kit knows of a request. A service builds its resolvers' context from it. */
export interface RequestContext extends Credentials {
  /** From a verified token, or null if none was sent. Its role is lowered if the account has been demoted since. */
  readonly viewer: Viewer | null;
  /** Also lists the tags in the mutation's response, so that a gateway drops them before the client sees the result. */
  readonly invalidate: Invalidate;
  /** @deprecated Use `invalidate`. */
  readonly outdate: Invalidate;
}

export interface Authenticated {
  readonly context: object;
  readonly expiresAt: number | undefined;
  /** Set for a viewer above the lowest role. Tells whether they have lost that role since. */
  readonly wasDemoted: (() => Promise<boolean>) | undefined;
}

/**
 * Verifies the token and builds the resolvers' context. Rejects an invalid token, because treating it as anonymous
 * would hide from the client that it must refresh.
 */
export type Authenticate = (credentials: Credentials, collector?: TagCollector) => Promise<Authenticated>;

export function createAuthenticator(
  verify: TokenVerifier,
  readStanding: ReadStanding | undefined,
  contextOf: (request: RequestContext) => Promise<object> | object,
): Authenticate {
  return async ({ authorization, requestId }, collector) => {
    const token = authorization ? await verify(authorization) : undefined;
    const currentViewer = token && readStanding && (() => readStanding(token.viewer));
    // A member has no role to lose, so most queries need not read a standing. Each mutation reads it for itself.
    const isOrdinary = token?.viewer.role === 'MEMBER' && !token.viewer.isSuspended;
    const viewer = currentViewer && !isOrdinary ? await currentViewer() : (token?.viewer ?? null);

    const invalidateAndReport: Invalidate = (tx, tags) => {
      // The tags are reported before the commit, because a commit that seems to fail may have gone through.
      collector?.invalidate(tags);
      return invalidate(tx, tags);
    };
    const context = await contextOf({
      authorization,
      requestId,
      viewer,
      invalidate: invalidateAndReport,
      outdate: invalidateAndReport,
    });
    Object.assign(context, { [CURRENT_VIEWER]: currentViewer });
    const role = viewer?.role ?? 'MEMBER';
    const wasDemoted =
      currentViewer && role !== 'MEMBER' ? async () => !hasRole(await currentViewer(), role) : undefined;
    return { context, expiresAt: token?.expiresAt, wasDemoted };
  };
}
