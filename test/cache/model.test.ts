import { testServerUrl } from '@braid/database/testing';
import { describe, expect, it } from 'vitest';
import { pick, seededRandom, shuffled } from '../faults/seeded-random.js';
import { mutate, type Account } from '../support/account.js';
import { postQuery } from '../support/post-query.js';
import { startRig, type Rig } from './rig.js';
import { MODERATORS_READS, READS, World } from './world.js';

const SEED = Number(process.env.TEST_SEED ?? 1);
const ROUNDS = Number(process.env.TEST_ROUNDS ?? 1);
const STEPS = 32 * ROUNDS;

const redisUrl = process.env.TEST_REDIS_URL;
if (!redisUrl && process.env.TEST_REQUIRE_SERVERS === '1') throw new Error('TEST_REDIS_URL is not set.');

interface Read {
  readonly query: string;
  readonly variables: object;
  readonly viewer: Account | undefined;
  readonly url: string;
}

const ask = ({ query, variables, viewer, url }: Read) => postQuery(url, query, viewer?.token, variables);

/**
 * Each step fills the cache, lets more reads race one write, and then compares with the uncached gateway twice: as soon
 * as the write is acknowledged, and again when the reads that it overtook have had their chance to store what they saw.
 */
async function runModel(rig: Rig): Promise<World> {
  const random = seededRandom(SEED);
  const world = new World(random, rig.admin);

  for (let step = 0; step < STEPS; step++) {
    await world.replenish(pick(random, rig.cached));
    const { write, variables } = world.nextStep();
    const byAnyone = (query: string): Read => ({
      query,
      variables,
      viewer: pick(random, [undefined, rig.admin, ...world.users]),
      url: pick(random, rig.cached),
    });
    const early = shuffled(random, READS).map(byAnyone);
    await Promise.all(early.splice(0, early.length / 2).map(ask));

    const racing = Promise.all(early.map(async (read) => expectNothingOfOthers(rig, read, await ask(read))));
    const { made } = await mutate<{ made: { id: string; slug: string } }>(
      pick(random, rig.cached),
      write.field,
      write.by?.token,
    );
    write.did?.(made);

    const compare = (checks: Read[]) =>
      Promise.all(
        checks.map(async (read) => {
          const [cached, truth] = await Promise.all([ask(read), ask({ ...read, url: rig.uncached })]);
          expect([cached.errors, truth.errors]).toEqual([undefined, undefined]);
          expect(cached, `a stale read at step ${step}: ${read.query} after ${write.field}`).toEqual(truth);
        }),
      );
    if (write.cascades) {
      // What a cascade changes is heard through the feed, a moment later.
      await Promise.all([racing, rig.untilCascadesEnd()]);
      await rig.untilFeedsAreHeard();
    } else await Promise.all([compare(READS.map(byAnyone)), racing]);
    await compare(READS.map(byAnyone));

    const queues = MODERATORS_READS.map(byAnyone);
    await compare(queues.map((read) => ({ ...read, viewer: rig.admin })));
    for (const read of queues.filter(({ viewer }) => viewer !== rig.admin)) {
      expect(Object.values((await ask(read)).data as object), read.query).toEqual([null]);
    }
  }
  return world;
}

/** A read that overlaps a write has more than one right answer, but none of them holds another user's address. */
function expectNothingOfOthers({ admin }: Rig, { query, viewer }: Read, reply: unknown): void {
  if (viewer === admin) return;
  const addresses = JSON.stringify(reply).match(/[\w-]+@example\.\w+/g) ?? [];
  expect(
    addresses.filter((address) => address !== viewer?.email),
    query,
  ).toEqual([]);
}

describe.runIf(redisUrl && testServerUrl('TEST_DATABASE_URL'))(
  `two gateways that share Redis (seed ${SEED})`,
  { timeout: ROUNDS * 600_000 },
  () => {
    const start = (hidesInvalidations: boolean) =>
      startRig(redisUrl!, { random: seededRandom(SEED + 1), hidesInvalidations });

    it('answer every viewer as an uncached gateway does, once a write is acknowledged', async () => {
      const rig = await start(false);
      const world = await runModel(rig);
      expect(world.untried(), 'kinds of write that the run was too short for').toEqual([]);
      expect(Math.min(...(await rig.hits())), 'the fewest hits of a gateway for a subgraph').toBeGreaterThan(STEPS);
    });

    it('are caught by the model if the subgraphs do not say what they changed', async () => {
      await expect(runModel(await start(true))).rejects.toThrow(/^a stale read/);
    });
  },
);
