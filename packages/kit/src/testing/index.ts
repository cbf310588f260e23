export type { Client, Reply } from './client.js';
export { startTestIssuer, type TestIssuer, type TestUser } from './test-issuer.js';
export { openTestBed, type TestBed, type TestService } from './test-bed.js';
export { eventually, refusal } from './outcomes.js';
export { followFeed, outdatedBy, sharedAmong, type Feed, type Read } from './cache-probe.js';
