import { LRUCache } from 'lru-cache';
import type { Script, SharedRedis } from '../cache/redis.js';
import { networkOf } from '../request/client-address.js';
import type { RequestContext } from '../request/context.js';
import { RequestError } from '../request/errors.js';

/** Takes an operation's cost from its client's bucket, and reports the bucket in the response's headers. */
export async function chargeRateLimit(
  buckets: Buckets,
  { capacity, refillPerSecond }: BucketSize,
  requestContext: RequestContext,
  cost: number,
): Promise<void> {
  const { identity, address } = requestContext.client;
  const responseHeaders = requestContext.response.headers;
  const key =
    identity?.subject === undefined ? `address ${networkOf(address)}` : `user ${identity.issuer} ${identity.subject}`;
  // Every request costs something, and one within the cost limit must fit a full bucket.
  const wanted = Math.min(capacity, Math.max(1, cost));
  const { isGranted, points } = await buckets.take(key, wanted);

  const secondsUntil = (level: number): number => Math.max(0, Math.ceil((level - points) / refillPerSecond));
  const remaining = Math.floor(points);
  responseHeaders['ratelimit-policy'] = `"cost";q=${capacity};w=${Math.ceil(capacity / refillPerSecond)}`;
  responseHeaders.ratelimit = `"cost";r=${remaining};t=${secondsUntil(capacity)}`;
  // Most client libraries still read the draft's earlier names.
  responseHeaders['ratelimit-limit'] = String(capacity);
  responseHeaders['ratelimit-remaining'] = String(remaining);
  responseHeaders['ratelimit-reset'] = String(secondsUntil(capacity));
  if (isGranted) return;

  const message = 'The rate limit is used up (rateLimit.capacity). Wait as long as Retry-After says.';
  throw RequestError.of('RATE_LIMITED', message, undefined, {
    'retry-after': String(Math.max(1, secondsUntil(wanted))),
  });
}

export interface BucketSize {
  readonly capacity: number;
  readonly refillPerSecond: number;
}

export interface Withdrawal {
  readonly isGranted: boolean;
  /** What is in the bucket afterwards. */
  readonly points: number;
}

/** A token bucket for each key. A withdrawal that does not fit takes nothing. */
export interface Buckets {
  take(key: string, points: number): Withdrawal | Promise<Withdrawal>;
}

const MAX_BUCKETS = 100_000;

export class MemoryBuckets implements Buckets {
  readonly #buckets = new LRUCache<string, { points: number; at: number }>({
    maxSize: MAX_BUCKETS,
    sizeCalculation: () => 1,
  });

  constructor(private readonly size: BucketSize) {}

  take(key: string, wanted: number): Withdrawal {
    const { capacity, refillPerSecond } = this.size;
    const now = performance.now();
    let bucket = this.#buckets.get(key);
    if (!bucket) this.#buckets.set(key, (bucket = { points: capacity, at: now }));

    const points = Math.min(capacity, bucket.points + ((now - bucket.at) / 1000) * refillPerSecond);
    const isGranted = points >= wanted;
    bucket.points = isGranted ? points - wanted : points;
    bucket.at = now;
    return { isGranted, points: bucket.points };
  }
}

// Redis's own clock is used, since the gateways' clocks may differ. A bucket expires once it would be full again.
const TAKE = `
local capacity, refill, wanted = tonumber(ARGV[1]), tonumber(ARGV[2]), tonumber(ARGV[3])
local time = redis.call('TIME')
local now = time[1] + time[2] / 1e6
local bucket = redis.call('HMGET', KEYS[1], 'points', 'at')
local points = math.min(capacity, (bucket[1] or capacity) + math.max(0, now - (bucket[2] or now)) * refill)
if points < wanted then return { 0, math.floor(points) } end
points = points - wanted
redis.call('HSET', KEYS[1], 'points', points, 'at', string.format('%.6f', now))
redis.call('EXPIRE', KEYS[1], math.ceil((capacity - points) / refill) + 1)
return { 1, math.floor(points) }`;

/** Buckets that all gateways share. While Redis is down, each gateway counts on its own. */
export class RedisBuckets implements Buckets {
  readonly #take: Script;
  readonly #fallback: MemoryBuckets;

  constructor(
    redis: SharedRedis,
    private readonly size: BucketSize,
  ) {
    this.#take = redis.script(TAKE);
    this.#fallback = new MemoryBuckets(size);
  }

  async take(key: string, wanted: number): Promise<Withdrawal> {
    try {
      const [granted, points] = (await this.#take(
        [`rate:${key}`],
        [this.size.capacity, this.size.refillPerSecond, wanted],
      )) as [number, number];
      return { isGranted: granted === 1, points };
    } catch {
      return this.#fallback.take(key, wanted);
    }
  }
}
