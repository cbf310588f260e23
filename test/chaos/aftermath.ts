import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { sql, type Kysely } from 'kysely';
import { expect } from 'vitest';
import type { Ledger } from '../faults/ledger.js';
import { postQuery } from '../support/post-query.js';
import { lookUpOf, readsOf } from './load.js';

interface StoredPost {
  readonly id: string;
  readonly title: string;
  readonly slug: string;
  readonly likeCount: number;
  /** Oldest first. */
  readonly comments: { id: string; parent: string | null; deleted: boolean }[];
}

/** What the readers left in the cache, and what the counters and indexes say, must agree with the rows. */
export async function expectTrueAnswers(db: Kysely<unknown>, url: string, ledger: Ledger): Promise<void> {
  const { rows } = await sql<StoredPost>`
    select id, title, slug, (select count(*)::int from posts.likes where post_id = p.id) as like_count, (
      select coalesce(json_agg(json_build_object('id', id, 'parent', parent_id, 'deleted', is_deleted) order by created_at, id), '[]')
      from comments.comments where post_id = p.id
    ) as comments
    from posts.posts as p where published_at is not null`.execute(db);
  expect(rows).not.toEqual([]);
  const published = new Map(rows.map((post) => [post.id, post]));

  for (const post of new Map([...ledger.posts, ...rows].map((each) => [each.id, each])).values()) {
    const stored = published.get(post.id);
    const { page, search } = readsOf(post);
    const answers = await Promise.all([postQuery(url, page), postQuery(url, search)]);
    expect(answers, post.id).toMatchObject([
      { data: { post: stored ? pageOf(stored) : null } },
      { data: { posts: { nodes: stored ? [{ id: post.id }] : [] } } },
    ]);
  }
  for (const { slug, postId } of ledger.slugs) {
    const stored = published.get(postId);
    expect(await postQuery(url, lookUpOf(slug))).toEqual({
      data: { postBySlug: stored ? { slug: stored.slug } : null },
    });
  }
}

function pageOf({ likeCount, comments }: StoredPost): object {
  const below = (parentId: string | null, depth: number): object[] =>
    comments.filter(({ parent }) => parent === parentId).flatMap(({ id }) => [{ id, depth }, ...below(id, depth + 1)]);
  const commentCount = comments.filter(({ deleted }) => !deleted).length;
  return { likeCount, commentCount, thread: { nodes: below(null, 0).slice(0, 100) } };
}

/** Each acknowledged request for a password reset must have led to a mail, unless its account went first. */
export async function expectMailed(folder: string, { passwordResets, askedToDelete }: Ledger): Promise<void> {
  const files = (await readdir(folder)).filter((name) => name.endsWith('.eml'));
  const mails = await Promise.all(files.map((name) => readFile(join(folder, name), 'utf8')));
  const resets = mails.filter((mail) => mail.includes('Subject: Reset your password'));
  const missed = passwordResets.filter(
    ({ id, email }) => !askedToDelete.has(id) && !resets.some((mail) => mail.includes(email)),
  );
  expect(
    missed.map(({ email }) => email),
    'addresses that got no mail',
  ).toEqual([]);
}
