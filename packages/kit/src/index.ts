export {
  claimsOf,
  hasRole,
  isModerator,
  requireViewer,
  requireWriter,
  standingClaimsOf,
  type Role,
  type Viewer,
} from './auth.js';
export { ROLES, TOKEN_ALGORITHM, TOKEN_AUDIENCE, TOKEN_ISSUER } from './auth.js';
export { connectionCacheHints, type CacheHints, type CacheTags } from './cache/hints.js';
export { invalidate, invalidateAll, type Invalidate } from './cache/invalidate.js';
export { forbidden, rateLimited, requestError, serviceUnavailable, unauthenticated, userError } from './errors.js';
export type { UserError, UserErrorCode, UserErrorPayload } from './errors.js';
export { idKind, type IdKind } from './ids.js';
export { checkInput, idempotencyKeyRule, lineRule, searchText, textRule, wellFormedRule } from './input.js';
export type { LiveEvents } from './live-events.js';
export type { Connection } from './pagination/connection.js';
export type { Listing } from './pagination/listing.js';
export { pageSize, type PageArgs } from './pagination/page-request.js';
export { Pager } from './pagination/pager.js';
export type { Peer } from './peer.js';
export type { RequestContext } from './request-context.js';
export { dateTimeScalar, type WithReferences } from './schema.js';
export type { Route } from './server/endpoint.js';
export { sendJson } from './server/json.js';
export { readUpload, uploadScalar, type Upload } from './server/uploads.js';
export { defineService } from './service.js';
export type { Assembly, RunningService, ServiceDefinition, ServiceParts, StartOptions } from './service.js';
export { standingChanged } from './standing.js';
export { openServiceTables, runService, startService } from './start-service.js';
export { afterEachStatement, createCounter, readCounter } from './store/counter.js';
export { claimIdempotencyKey, forgetIdempotencyKeys, recallIdempotencyKey } from './store/idempotency.js';
export { batchedRead, batchLoader, countLoader, type Load } from './store/loaders.js';
export { lockIds, lockUnlessDeleted, lockViewer, writeTombstone } from './store/locks.js';
export { metricsText } from './telemetry/metrics.js';

export * from './deprecated.js';
