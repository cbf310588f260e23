import { hash, randomUUID } from 'node:crypto';
import type { Script, SharedRedis } from './redis.js';
import { slotOf, type CacheStore, type Entry, type Lookup, type NewEntry, type Stamp } from './store.js';

// One hash holds the history: an epoch, a clock, and the clock at each slot's last invalidation. If Redis evicts or
// loses it, a new epoch begins, and no entry of an earlier one counts. Each script reads it with the entries, so in a
// cluster they all share one slot.
const HISTORY = 'history';

// An entry is "epoch clock slot slot ...", a line break, and what the gateway stored.
const IS_CURRENT = `
local function isCurrent(entry, epoch)
  local words = string.gmatch(string.sub(entry, 1, string.find(entry, '\\n', 1, true)), '%S+')
  if words() ~= epoch then return false end
  local readAt, slots = tonumber(words()), {}
  for slot in words do slots[#slots + 1] = slot end
  for _, at in ipairs(redis.call('HMGET', KEYS[1], unpack(slots))) do
    if at and tonumber(at) > readAt then return false end
  end
  return true
end`;

// HDEL changes nothing here. It makes the script fail on a demoted primary, which may have missed invalidations.
const LOOK_UP = `${IS_CURRENT}
redis.call('HDEL', KEYS[1], '')
local now = redis.call('HMGET', KEYS[1], 'epoch', 'clock')
if not now[1] then return false end
local found = { now[1] .. ' ' .. now[2] }
for at = 2, #KEYS do
  local entry = redis.call('GET', KEYS[at])
  found[at] = entry and isCurrent(entry, now[1]) and string.sub(entry, string.find(entry, '\\n', 1, true) + 1)
end
return found`;

const STORE = `${IS_CURRENT}
local epoch = redis.call('HGET', KEYS[1], 'epoch')
for at = 2, #KEYS do
  local entry = ARGV[2 * at - 3]
  if isCurrent(entry, epoch) then redis.call('SET', KEYS[at], entry, 'PX', ARGV[2 * at - 2]) end
end`;

const INVALIDATE = `
local clock = redis.call('HINCRBY', KEYS[1], 'clock', 1)
for _, slot in ipairs(ARGV) do redis.call('HSET', KEYS[1], slot, clock) end`;

const BEGIN_EPOCH = `
redis.call('UNLINK', KEYS[1])
redis.call('HSET', KEYS[1], 'epoch', ARGV[1], 'clock', 0)`;

/** A cache that all gateways share. A gateway that may have failed to record an invalidation outdates all of it. */
export class RedisStore implements CacheStore {
  readonly #lookUp: Script;
  readonly #store: Script;
  readonly #invalidate: Script;
  readonly #beginEpoch: Script;
  /** The epoch that this gateway began, for as long as every invalidation since has succeeded on that connection. */
  #epoch: { readonly connection: number } | undefined;

  constructor(private readonly redis: SharedRedis) {
    this.#lookUp = redis.script(LOOK_UP);
    this.#store = redis.script(STORE);
    this.#invalidate = redis.script(INVALIDATE);
    this.#beginEpoch = redis.script(BEGIN_EPOCH);
    redis.onConnect(() => this.#ensureEpoch());
  }

  async lookUp(keys: readonly string[]): Promise<Lookup | undefined> {
    try {
      this.#ensureEpoch();
      const epoch = this.#epoch;
      const found = (await this.#lookUp(this.#keysInRedis(keys), [])) as [Stamp, ...(string | null)[]] | null;
      if (epoch !== this.#epoch) return undefined;
      if (!found) return (this.#epoch = undefined);
      const [stamp, ...values] = found;
      return { stamp, entries: values.map((value) => (value ? entryOf(value) : undefined)) };
    } catch {
      return undefined;
    }
  }

  store(entries: readonly NewEntry[], stamp: Stamp): void {
    const now = Date.now();
    const values = entries.flatMap(({ tags, expiresAt, feed, json }) => [
      `${stamp} ${tags.map(slotOf).join(' ')}\n${expiresAt} ${feed}\n${json}`,
      Math.max(1, expiresAt - now),
    ]);
    this.#store(this.#keysInRedis(entries.map(({ key }) => key)), values).catch(() => {});
  }

  async invalidate(tags: readonly string[]): Promise<boolean> {
    this.#ensureEpoch();
    try {
      await this.#invalidate(this.#keysInRedis(), tags.map(slotOf));
      return true;
    } catch {
      this.#epoch = undefined;
      this.#ensureEpoch();
      return false;
    }
  }

  // Redis runs a connection's commands in order, so whatever is sent after this sees the new epoch.
  #ensureEpoch(): void {
    if (this.#epoch?.connection === this.redis.connections || !this.redis.isConnected) return;
    this.#epoch = { connection: this.redis.connections };
    this.#beginEpoch(this.#keysInRedis(), [randomUUID()]).catch(() => (this.#epoch = undefined));
  }

  /** The history's key comes first. */
  #keysInRedis(keys: readonly string[] = []): string[] {
    const group = this.redis.keyGroup('cache');
    return [group + HISTORY, ...keys.map((key) => group + hash('sha256', key, 'base64url'))];
  }
}

function entryOf(value: string): Entry {
  const space = value.indexOf(' ');
  const lineEnd = value.indexOf('\n');
  return {
    expiresAt: Number(value.slice(0, space)),
    feed: value.slice(space + 1, lineEnd),
    json: value.slice(lineEnd + 1),
  };
}
