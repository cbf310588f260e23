import { ConfigError, type Logger } from '@braid/runtime';
import { EntityCache } from '../cache/entity-cache.js';
import { MemoryStore } from '../cache/memory-store.js';
import { RedisStore } from '../cache/redis-store.js';
import { SharedRedis } from '../cache/redis.js';
import { WorkerStore } from '../cache/worker-store.js';
import type { GatewayConfig } from '../config/schema.js';
import { MemoryBuckets, RedisBuckets, type Buckets } from './rate-limit.js';

/** What gateways share through Redis when there is one, and otherwise keep in memory. */
export interface SharedState {
  readonly redis: SharedRedis | undefined;
  readonly buckets: Buckets | undefined;
  readonly cache: EntityCache | undefined;
  close(): void;
}

export async function openSharedState(config: GatewayConfig, logger: Logger): Promise<SharedState> {
  const { rateLimit, cache: caching, workers } = config;
  const { url, nodes, sentinel } = config.redis;
  if (!url && (nodes.length > 0 || sentinel.name))
    throw new ConfigError('redis.nodes and redis.sentinel need redis.url. Set it to one cluster node or one Sentinel.');
  if (!sentinel.name && (sentinel.username || sentinel.password))
    throw new ConfigError('redis.sentinel needs a name. Set it to the name under which Sentinel monitors the primary.');
  const needsRelay = caching.enabled && workers > 1 && !url;
  const workerStore = needsRelay ? await WorkerStore.open(caching.maxBytes) : undefined;
  if (needsRelay && !workerStore) {
    throw new ConfigError(
      'Workers with a cache each would serve stale data after a write. Start them with "braid gateway", set REDIS_URL, or turn cache.enabled off.',
    );
  }

  const redis =
    url && (rateLimit.enabled || caching.enabled)
      ? await SharedRedis.open({ ...config.redis, url }, logger)
      : undefined;
  let buckets: Buckets | undefined;
  let cache: EntityCache | undefined;
  if (rateLimit.enabled) buckets = redis ? new RedisBuckets(redis, rateLimit) : new MemoryBuckets(rateLimit);
  if (caching.enabled)
    cache = new EntityCache(
      redis ? new RedisStore(redis) : (workerStore ?? new MemoryStore(caching.maxBytes)),
      caching.maxAgeSeconds,
      logger,
    );
  return {
    redis,
    buckets,
    cache,
    close() {
      cache?.close();
      redis?.close();
    },
  };
}
