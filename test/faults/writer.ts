import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { signUpField } from '../support/account.js';
import type { ServiceName } from '../support/own-graph.js';
import { PASSWORD, type Reply } from '../support/post-query.js';
import { isOutage } from './outage.js';
import { pickRecent, type Random } from './seeded-random.js';

interface Writer {
  readonly id: string;
  readonly token: string;
}

/** What the services have acknowledged. Deleted users and posts stay listed, so that writes race their cascades. */
export class Ledger {
  readonly users: Writer[] = [];
  readonly posts: { id: string; by: Writer }[] = [];
  readonly comments: { id: string; postId: string; by: Writer }[] = [];
  readonly likes: { postId: string; by: Writer }[] = [];
  readonly deleted = new Set<string>();
  /** Also those whose reply never came, and which may or may not have happened. */
  readonly askedToDelete = new Set<string>();
  /** Errors that no outage explains. */
  readonly surprises: string[] = [];
}

interface Payload {
  token?: string;
  made?: { id: string } | null;
  deletedId?: string | null;
}

/** Sends an operation that `service` answers. Undefined if no reply came. */
export type Send = (service: ServiceName, query: string, token?: string) => Promise<Reply<unknown> | undefined>;

const KEYED_TRIES = 4;
const PAUSE_MS = 20;

/** Makes one random write or delete, and records it if it is acknowledged. */
export async function writeOnce(send: Send, ledger: Ledger, random: Random): Promise<void> {
  async function mutate(service: ServiceName, by: Writer | undefined, field: string, tries = 1): Promise<Payload> {
    const reply = (await send(service, `mutation { result: ${field} }`, by?.token)) as
      Reply<{ result?: Payload }> | undefined;
    const errors = reply?.errors ?? [];
    const mayBeDeleted = by !== undefined && ledger.askedToDelete.has(by.id);
    for (const error of errors) {
      if (isOutage(error) || (mayBeDeleted && error.extensions?.code === 'UNAUTHENTICATED')) continue;
      ledger.surprises.push(`${field.split('(')[0]}: ${JSON.stringify(error)}`);
    }
    if (reply && !errors.some(isOutage)) return reply.data?.result ?? {};
    await setTimeout(PAUSE_MS);
    return tries > 1 ? mutate(service, by, field, tries - 1) : {};
  }

  // Each text is written once, so one that is stored twice is a duplicate. Half of the writes have a key and are
  // sent again when their fate is unknown; the rest show that nothing in between repeats them.
  const text = randomUUID();
  const [key, tries] = random() < 0.5 ? [`idempotencyKey: "${text}"`, KEYED_TRIES] : ['', 1];

  async function remove(service: ServiceName, by: Writer, id: string, field: string): Promise<void> {
    ledger.askedToDelete.add(id);
    if ((await mutate(service, by, `${field} { deletedId }`)).deletedId) ledger.deleted.add(id);
  }

  const roll = random();
  const by = pickRecent(random, ledger.users);
  const post = pickRecent(random, ledger.posts);
  const comment = pickRecent(random, ledger.comments);

  if (!by || roll < 0.04) {
    const { token, made } = await mutate(
      'users',
      undefined,
      `${signUpField()} { token: accessToken made: user { id } }`,
    );
    if (token && made) ledger.users.push({ id: made.id, token });
  } else if (roll < 0.06) {
    await remove('users', by, by.id, `deleteAccount(password: "${PASSWORD}")`);
  } else if (!post || roll < 0.25) {
    const { made } = await mutate(
      'posts',
      by,
      `createPost(input: { title: "${text}", body: "b", tags: ["a", "b"] ${key} }) { made: post { id } }`,
      tries,
    );
    if (made) ledger.posts.push({ id: made.id, by });
  } else if (roll < 0.32) {
    await remove('posts', post.by, post.id, `deletePost(id: "${post.id}")`);
  } else if (roll < 0.45) {
    const { made } = await mutate('posts', by, `likePost(id: "${post.id}") { made: post { id } }`);
    if (made) ledger.likes.push({ postId: post.id, by });
  } else if (comment && roll < 0.52) {
    await remove('comments', comment.by, comment.id, `deleteComment(id: "${comment.id}")`);
  } else {
    const parent = roll < 0.7 ? comment : undefined;
    const postId = parent?.postId ?? post.id;
    const input = `postId: "${postId}", parentId: ${JSON.stringify(parent?.id ?? null)}, body: "${text}" ${key}`;
    const { made } = await mutate('comments', by, `addComment(input: { ${input} }) { made: comment { id } }`, tries);
    if (made) ledger.comments.push({ id: made.id, postId, by });
  }
}
