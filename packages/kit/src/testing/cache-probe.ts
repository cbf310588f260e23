import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { SqlRunner } from '@braid/database';
import { FEED_PATH } from '../cache/hints.js';
import { invalidate } from '../cache/invalidate.js';
import type { Client, GraphQLResponse, Sender } from './client.js';

/** A query, or the `_entities` of one key: its type, its id and the fields to select. */
export type Read = string | [type: string, id: string, selection: string];

export interface Feed {
  /** The tags of all that has been committed since the last call. Null stands for everything. */
  take(): Promise<(string | null)[]>;
  close(): Promise<void>;
}

/** Reads a service's invalidation feed, as a gateway would. `db` is a handle on the service's schema. */
export async function followFeed(origin: string, db: SqlRunner): Promise<Feed> {
  const { status, body } = await fetch(origin + FEED_PATH);
  if (status !== 200 || !body) throw new Error(`Expected the feed, but got status ${status}.`);
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = '';

  return {
    async take() {
      // Notifications arrive in commit order, so once this marker arrives, all earlier tags have.
      const mark = randomUUID();
      await invalidate(db, [mark]);
      const marked = `data: ["${mark}"]\n\n`;
      while (!unread.includes(marked)) {
        const { done, value } = await reader.read();
        if (done) throw new Error('The feed has ended.');
        unread += value;
      }
      const [before = '', after = ''] = unread.split(marked);
      unread = after;
      return [...before.matchAll(/^data: (.*)$/gm)].flatMap(([, json = '']) => JSON.parse(json) as string[] | null);
    },
    close: () => reader.cancel(),
  };
}

/** The names of the public `reads` that `change` invalidates. Throws if it alters an answer without invalidation it. */
export async function invalidatedBy(
  { client, feed }: { client: Client; feed: Feed },
  reads: Record<string, Read>,
  change: () => Promise<unknown>,
): Promise<string[]> {
  const readAll = () => Promise.all(Object.values(reads).map((read) => answerTo(client, null, read)));
  await feed.take();
  const before = await readAll();
  await change();
  const [invalidated, after] = [await feed.take(), await readAll()];

  return Object.keys(reads).filter((name, at) => {
    const { isPublic, tags, data } = before[at] as Answer;
    if (!isPublic) throw new Error(`Expected "${name}" to be public.`);
    const isInvalidated = invalidated.some((tag) => tag === null || tags.includes(tag));
    if (isInvalidated || isDeepStrictEqual(data, after[at]?.data)) return isInvalidated;
    throw new Error(`The answer to "${name}" has changed, but none of its tags was invalidated: ${tags.join(', ')}`);
  });
}

/** The names of the `reads` that are public for any of `viewers`. Throws if such a read differs between them. */
export async function publicReads(client: Client, viewers: Sender[], reads: Record<string, Read>): Promise<string[]> {
  const shared: string[] = [];
  for (const [name, read] of Object.entries(reads)) {
    const answers = await Promise.all(viewers.map((viewer) => answerTo(client, viewer, read)));
    if (!answers.some(({ isPublic }) => isPublic)) continue;
    if (answers.some((answer) => !isDeepStrictEqual(answer.data, answers[0]?.data))) {
      throw new Error(`"${name}" is public, but its answer depends on the viewer.`);
    }
    shared.push(name);
  }
  return shared;
}

interface Answer {
  readonly isPublic: boolean;
  readonly tags: string[];
  readonly data: unknown;
}

async function answerTo(client: Client, sender: Sender, read: Read): Promise<Answer> {
  const response = await (typeof read === 'string'
    ? client.post(sender, read)
    : client.post(
        sender,
        `query ($key: _Any!) { _entities(representations: [$key]) { ... on ${read[0]} { ${read[2]} } } }`,
        {
          key: { __typename: read[0], id: read[1] },
        },
      ));
  const { data, errors, extensions } = (await response.json()) as GraphQLResponse;
  if (errors) throw new Error(`Expected no errors, but got ${JSON.stringify(errors)}`);
  const { tags = [], entities = {} } = (extensions?.cache ?? {}) as { tags?: string[]; entities?: object };
  const isPublic = response.headers.get('cache-control')?.startsWith('public') ?? false;
  return { isPublic, tags: [...tags, ...(Object.values(entities) as string[][][]).flat(2)], data };
}
