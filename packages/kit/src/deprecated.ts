// Names from release 0.1.0, kept for services that were written against it. Add none.
import { connectionCacheHints, type CacheHints, type CacheTags } from './cache/hints.js';
import { invalidate, invalidateAll, type Invalidate } from './cache/invalidate.js';
import { requestError, userError, type UserErrorPayload } from './errors.js';
import { idKind } from './ids.js';
import type { RequestContext } from './request-context.js';
import { batchedRead } from './store/loaders.js';
import { lockUnlessDeleted, lockViewer, writeTombstone } from './store/locks.js';

/** @deprecated Use `writeTombstone`. */
export const bury = writeTombstone;
/** @deprecated Use `connectionCacheHints`. */
export const connectionSharing = connectionCacheHints;
/** @deprecated Use `lockUnlessDeleted`. */
export const holdAlive = lockUnlessDeleted;
/** @deprecated Use `lockViewer`. */
export const holdViewer = lockViewer;
/** @deprecated Use `batchedRead`. */
export const jointRead = batchedRead;
/** @deprecated Use `invalidate`. */
export const outdate = invalidate;
/** @deprecated Use `invalidateAll`. */
export const outdateEverything = invalidateAll;
/** @deprecated Use `userError`. */
export const refuse = userError;
/** @deprecated Use `requestError`. */
export const refusedRequest = requestError;

/** @deprecated Use `RequestContext`. */
export type Caller = Omit<RequestContext, 'invalidate'>;
/** @deprecated Use `Invalidate`. */
export type Outdate = Invalidate;
/** @deprecated Use `UserErrorPayload`. */
export type Refused = UserErrorPayload;
/** @deprecated Use `CacheHints`. */
export type Sharing<Resolvers> = CacheHints<Resolvers>;
/** @deprecated Use `CacheTags`. */
export type Tags = CacheTags;

/** @deprecated Declare the id with `idKind` in the service's `src/contracts.ts`. */
export const userIds = idKind('user_');
/** @deprecated Declare the id with `idKind` in the service's `src/contracts.ts`. */
export const postIds = idKind('post_');
/** @deprecated Declare the id with `idKind` in the service's `src/contracts.ts`. */
export const commentIds = idKind('comment_');
