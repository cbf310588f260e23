import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import { signUpField } from '../support/account.js';
import type { ServiceName } from '../support/own-graph.js';
import { PASSWORD, type Reply } from '../support/post-query.js';
import type { Ledger, Writer } from './ledger.js';
import { isOutage } from './outage.js';
import { pickRecent, type Random } from './seeded-random.js';

interface Payload {
  token?: string;
  made?: { id: string } | null;
  deletedId?: string | null;
  userErrors?: unknown[];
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
    const mayBeSuspended = by !== undefined && ledger.askedToWithdraw.has(by.id);
    for (const error of errors) {
      const code = error.extensions?.code;
      if (isOutage(error) || (mayBeDeleted && code === 'UNAUTHENTICATED') || (mayBeSuspended && code === 'FORBIDDEN'))
        continue;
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

  /** Unpublishes or suspends, and mostly undoes it. Each is done once to an id, so its last state is known. */
  async function withdraw(
    service: ServiceName,
    by: Writer,
    id: string,
    verb: string,
    undoingVerb: string,
  ): Promise<void> {
    if (ledger.askedToWithdraw.has(id)) return;
    ledger.askedToWithdraw.add(id);
    const succeeds = async (field: string) =>
      (await mutate(service, by, `${field}(id: "${id}") { userErrors { code } }`)).userErrors?.length === 0;
    if (!(await succeeds(verb))) return;
    if (random() < 0.3) ledger.isWithdrawn.set(id, true);
    else if (await succeeds(undoingVerb)) ledger.isWithdrawn.set(id, false);
  }

  async function moderateOrRename(
    user: Ledger['users'][number],
    { id: postId, by: author }: Ledger['posts'][number],
  ): Promise<void> {
    const report = pickRecent(random, ledger.reports);
    const share = random();
    if (share < 0.25) {
      await withdraw('posts', author, postId, 'unpublishPost', 'publishPost');
    } else if (share < 0.35) {
      await withdraw('users', ledger.moderator, user.id, 'suspendUser', 'reinstateUser');
    } else if (share < 0.55) {
      const field = `updatePost(id: "${postId}", input: { slug: "${text}", body: "${text}" }) { made: post { id } }`;
      if ((await mutate('posts', author, field)).made) ledger.slugs.push({ slug: text, postId });
    } else if (share < 0.7 && !ledger.askedToReset.has(user.id)) {
      ledger.askedToReset.add(user.id);
      const answer: unknown = await mutate('users', undefined, `requestPasswordReset(email: "${user.email}")`);
      if (answer === true) ledger.passwordResets.push(user);
    } else if (report && share > 0.9) {
      const field = `resolveReport(id: "${report.id}") { made: report { id } }`;
      if ((await mutate('comments', ledger.moderator, field)).made) ledger.resolved.add(report.id);
    } else {
      const [verb, about] = comment && random() < 0.5 ? ['reportComment', comment.id] : ['reportPost', postId];
      const { made } = await mutate(
        'comments',
        user,
        `${verb}(id: "${about}", reason: "${text}") { made: report { id } }`,
      );
      if (made) ledger.reports.push({ id: made.id, about, by: user });
    }
  }

  const roll = random();
  const by = pickRecent(random, ledger.users);
  const post = pickRecent(random, ledger.posts);
  const comment = pickRecent(random, ledger.comments);

  if (!by || roll < 0.04) {
    const { token, made } = await mutate(
      'users',
      undefined,
      `${signUpField(text)} { token: accessToken made: user { id } }`,
    );
    if (token && made) ledger.users.push({ id: made.id, token, email: `${text}@example.com` });
  } else if (roll < 0.06) {
    await remove('users', by, by.id, `deleteAccount(password: "${PASSWORD}")`);
  } else if (!post || roll < 0.25) {
    const { made } = await mutate(
      'posts',
      by,
      `createPost(input: { title: "${text}", body: "b", tags: ["a", "b"] ${key} }) { made: post { id } }`,
      tries,
    );
    if (made) ledger.posts.push({ id: made.id, title: text, by });
  } else if (roll < 0.32) {
    await remove('posts', post.by, post.id, `deletePost(id: "${post.id}")`);
  } else if (roll < 0.45) {
    const { made } = await mutate('posts', by, `likePost(id: "${post.id}") { made: post { id } }`);
    if (made) ledger.likes.push({ postId: post.id, by });
  } else if (comment && roll < 0.52) {
    await remove('comments', comment.by, comment.id, `deleteComment(id: "${comment.id}")`);
  } else if (roll > 0.8) {
    await moderateOrRename(by, post);
  } else {
    const parent = roll < 0.65 ? comment : undefined;
    const postId = parent?.postId ?? post.id;
    const input = `postId: "${postId}", parentId: ${JSON.stringify(parent?.id ?? null)}, body: "${text}" ${key}`;
    const { made } = await mutate('comments', by, `addComment(input: { ${input} }) { made: comment { id } }`, tries);
    if (made) ledger.comments.push({ id: made.id, postId, by });
  }
}
