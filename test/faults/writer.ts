import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { PASSWORD, postQuery } from '../support/post-query.js';
import type { Cluster, ServiceName } from './cluster.js';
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

const EXPECTED_ERROR = /did not answer|cannot be fetched|account has been deleted|Sign in/;

/** Makes one random write or delete, and records it if it is acknowledged. */
export async function writeOnce({ urls }: Cluster, ledger: Ledger, random: Random): Promise<void> {
  async function mutate(service: ServiceName, by: Writer | undefined, field: string): Promise<Payload> {
    const reply = await postQuery<{ result: Payload | null } | undefined>(
      urls[service],
      `mutation { result: ${field} }`,
      by?.token,
    ).catch(() => setTimeout(20));
    ledger.surprises.push(
      ...(reply?.errors ?? []).map(({ message }) => message).filter((text) => !EXPECTED_ERROR.test(text)),
    );
    return reply?.data?.result ?? {};
  }

  async function remove(service: ServiceName, by: Writer, id: string, field: string): Promise<void> {
    ledger.askedToDelete.add(id);
    if ((await mutate(service, by, `${field} { deletedId }`)).deletedId) ledger.deleted.add(id);
  }

  const roll = random();
  const by = pickRecent(random, ledger.users);
  const post = pickRecent(random, ledger.posts);
  const comment = pickRecent(random, ledger.comments);

  if (!by || roll < 0.04) {
    const name = randomUUID();
    const input = `username: "${name}", name: "n", email: "${name}@example.com", password: "${PASSWORD}"`;
    const { token, made } = await mutate(
      'users',
      undefined,
      `signUp(input: { ${input} }) { token: accessToken made: user { id } }`,
    );
    if (token && made) ledger.users.push({ id: made.id, token });
  } else if (roll < 0.06) {
    await remove('users', by, by.id, `deleteAccount(password: "${PASSWORD}")`);
  } else if (!post || roll < 0.25) {
    const { made } = await mutate(
      'posts',
      by,
      'createPost(input: { title: "t", body: "b", tags: ["a", "b"] }) { made: post { id } }',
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
    const input = `postId: "${postId}", parentId: ${JSON.stringify(parent?.id ?? null)}, body: "b"`;
    const { made } = await mutate('comments', by, `addComment(input: { ${input} }) { made: comment { id } }`);
    if (made) ledger.comments.push({ id: made.id, postId, by });
  }
}
