import { setTimeout } from 'node:timers/promises';
import type { Ledger } from '../faults/ledger.js';
import { isOutage } from '../faults/outage.js';
import { pick, pickRecent, seededRandom, type Random } from '../faults/seeded-random.js';
import { writeOnce } from '../faults/writer.js';
import { postQuery, type Reply } from '../support/post-query.js';

const WRITERS = 4;
const READERS = 4;
const PAUSE_MS = 10;
const FRONT_PAGE = '{ posts(first: 5) { nodes { title commentCount author { name } } } }';

/** What readers ask about one post. The run asks the same at its end, to see what they left in the cache. */
export const readsOf = ({ id, title }: { id: string; title: string }) => ({
  page: `{ post(id: "${id}") { likeCount commentCount author { name } thread(first: 100) { nodes { id depth } } } }`,
  search: `{ posts(filter: { search: "${title}" }) { nodes { id } } }`,
});
export const lookUpOf = (slug: string) => `{ postBySlug(slug: "${slug}") { slug } }`;

export interface Failure {
  readonly at: number;
  /** The error's code, or why there was no reply, and what was asked. */
  readonly reason: string;
  readonly query: string;
}

/** Writers and readers that keep both gateways busy until they are stopped. */
export class Load {
  readonly ledger: Ledger;
  readonly failures: Failure[] = [];
  readonly #urls: readonly string[];
  readonly #clients: Promise<void>[];
  /** How many requests each client has finished. */
  readonly #rounds: number[] = [];
  #sent = 0;
  #isRunning = true;
  requests = 0;

  constructor(urls: readonly string[], ledger: Ledger, seed: number) {
    this.ledger = ledger;
    this.#urls = urls;
    this.#clients = Array.from({ length: WRITERS + READERS }, async (_, index) => {
      const random = seededRandom(seed * 100 + index);
      for (this.#rounds[index] = 0; this.#isRunning; this.#rounds[index]++) {
        if (index < WRITERS) await writeOnce((_, query, token) => this.#send(query, token), this.ledger, random);
        else await this.#readOnce(random);
        await setTimeout(PAUSE_MS);
      }
    });
  }

  /** Resolves once every client has finished `count` more requests, so none from before is still running. */
  async advance(count: number): Promise<void> {
    const targets = this.#rounds.map((done) => done + count);
    while (this.#rounds.some((done, index) => done < targets[index]!)) await setTimeout(PAUSE_MS);
  }

  async stop(): Promise<void> {
    this.#isRunning = false;
    await Promise.all(this.#clients);
  }

  async #readOnce(random: Random): Promise<void> {
    const post = pickRecent(random, this.ledger.posts);
    const renamed = pickRecent(random, this.ledger.slugs);
    const query = pick(random, [
      FRONT_PAGE,
      ...(post ? Object.values(readsOf(post)) : []),
      ...(renamed ? [lookUpOf(renamed.slug)] : []),
    ]);
    const reply = await this.#send(query, random() < 0.5 ? pickRecent(random, this.ledger.users)?.token : undefined);
    const unexplained = reply?.errors?.filter((error) => !isOutage(error)) ?? [];
    this.ledger.surprises.push(...unexplained.map((error) => `${query}: ${JSON.stringify(error)}`));
  }

  // As a load balancer would, it tries the other gateway only if the first refused the connection or the request.
  async #send(query: string, token?: string): Promise<Reply<unknown> | undefined> {
    const turn = this.#sent++;
    const ask = (offset: number) => postQuery(this.#urls[(turn + offset) % this.#urls.length]!, query, token);
    let reason: string | undefined;
    const reply = await ask(0)
      .catch((error: unknown) => (['ECONNREFUSED', 'UNREAD'].includes(causeOf(error)) ? ask(1) : Promise.reject(error)))
      .catch((error: unknown) => void (reason = causeOf(error)));
    reason ??= reply?.errors?.find(isOutage)?.extensions?.code;
    if (reason) this.failures.push({ at: performance.now(), reason, query });
    this.requests++;
    return reply;
  }
}

function causeOf(error: unknown): string {
  return (error as { cause?: NodeJS.ErrnoException }).cause?.code ?? String(error);
}
