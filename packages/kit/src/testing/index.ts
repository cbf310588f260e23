import { invalidatedBy, publicReads } from './cache-probe.js';
import type { GraphQLResponse } from './client.js';
import { failedWith } from './test-bed.js';

export { followFeed, invalidatedBy, publicReads, type Feed, type Read } from './cache-probe.js';
export type { Client, GraphQLResponse } from './client.js';
export { eventually, failedWith, openTestBed, type TestBed, type TestService } from './test-bed.js';
export { startTestIssuer, type TestIssuer, type TestUser } from './test-issuer.js';

// Names from release 0.1.0. They are not in ../deprecated.ts, because a running service must not load this entry point.
/** @deprecated Use `invalidatedBy`. */
export const outdatedBy = invalidatedBy;
/** @deprecated Use `failedWith`. */
export const refusal = failedWith;
/** @deprecated Use `publicReads`. */
export const sharedAmong = publicReads;
/** @deprecated Use `GraphQLResponse`. */
export type Reply = GraphQLResponse;
