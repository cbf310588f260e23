import { Rejection } from '../errors/rejection.js';
import { networkOf } from '../identify/address.js';
import type { Caller } from '../identify/caller.js';
import type { Buckets, BucketSize } from './buckets.js';

/** Takes an operation's cost from its caller's bucket, and reports the bucket in the reply's headers. */
export async function charge(
  buckets: Buckets,
  { capacity, refillPerSecond }: BucketSize,
  caller: Caller,
  cost: number,
): Promise<void> {
  const { identity, address, replyHeaders } = caller;
  const key =
    identity?.subject === undefined ? `address ${networkOf(address)}` : `user ${identity.issuer} ${identity.subject}`;
  // Every request costs something, and one within the cost limit must fit a full bucket.
  const wanted = Math.min(capacity, Math.max(1, cost));
  const { isGranted, points } = await buckets.take(key, wanted);

  const secondsUntil = (level: number): number => Math.max(0, Math.ceil((level - points) / refillPerSecond));
  const remaining = Math.floor(points);
  replyHeaders['ratelimit-policy'] = `"cost";q=${capacity};w=${Math.ceil(capacity / refillPerSecond)}`;
  replyHeaders.ratelimit = `"cost";r=${remaining};t=${secondsUntil(capacity)}`;
  // Most client libraries still read the draft's earlier names.
  replyHeaders['ratelimit-limit'] = String(capacity);
  replyHeaders['ratelimit-remaining'] = String(remaining);
  replyHeaders['ratelimit-reset'] = String(secondsUntil(capacity));
  if (isGranted) return;

  const message = 'The rate limit is used up (rateLimit.capacity). Wait as long as Retry-After says.';
  throw Rejection.of('RATE_LIMITED', message, undefined, { 'retry-after': String(Math.max(1, secondsUntil(wanted))) });
}
