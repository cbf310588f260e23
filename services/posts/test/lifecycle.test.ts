import { openServiceTables } from '@braid/kit';
import { eventually, failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { postIds } from '../src/contracts.js';
import { postsService } from '../src/index.js';
import { openPostsBed } from './posts-bed.js';

let posts, db, author, other, moderator;
beforeAll(async () => {
  posts = await openPostsBed();
  db = await openServiceTables(postsService, posts.database);
  [author, other, moderator] = [await posts.user(), await posts.user(), await posts.user('MODERATOR')];
});
afterAll(() => posts.close());

const slugFoundBy = async (slug, viewer = null) =>
  (await posts.ask(viewer, 'query ($slug: String!) { postBySlug(slug: $slug) { slug } }', { slug }))?.slug ?? null;

describe('a slug', () => {
  it.each(['Hello_2.0~', '東京の桜', 'привет-мир', 'नमस्ते', 'می\u200cخواهم', 'cafe\u0301'])(
    'can be %s',
    async (slug) => {
      const stored = slug.normalize('NFC');
      expect((await posts.create(author, { slug })).slug).toBe(stored);
      for (const asked of [slug, stored, encodeURIComponent(slug)]) expect(await slugFoundBy(asked)).toBe(stored);
    },
  );

  it.each(['', 'a b', 'a/b', '..', 'a%20b', 'a\u200cb', 'a\0', '\ud800', 's'.repeat(201)])(
    'cannot be %j',
    async (slug) => {
      expect(await posts.tryCreate(author, { slug })).toMatchObject(failedWith('INVALID', 'slug'));
      expect(await slugFoundBy(slug)).toBeNull();
    },
  );

  it('still finds its post after a change, and is free only to that post until it is deleted', async () => {
    const [{ id }, rival] = [await posts.create(author, { slug: 'one' }), await posts.create(other)];
    for (const slug of ['two', 'three', 'one', 'one', null]) await posts.update(author, id, { slug });

    for (const slug of ['one', 'two', 'three']) {
      expect(await slugFoundBy(slug)).toBe('one');
      expect(await posts.tryCreate(other, { slug })).toMatchObject(failedWith('TAKEN', 'slug'));
      expect(await posts.update(other, rival.id, { slug, title: 'Lost' })).toMatchObject(failedWith('TAKEN', 'slug'));
    }
    await posts.remove(author, id);
    expect((await posts.update(other, rival.id, { slug: 'two' })).post).toMatchObject({
      slug: 'two',
      title: 'A title',
    });
  });

  it('goes to one of those who ask at once', async () => {
    const { id } = await posts.create(other);
    const slug = 'wanted';
    const attempts = [posts.update(other, id, { slug }), ...[1, 2, 3].map(() => posts.tryCreate(author, { slug }))];
    const codes = (await Promise.all(attempts)).map(({ userErrors }) => userErrors[0]?.code ?? 'OK');
    expect(codes.sort()).toEqual(['OK', 'TAKEN', 'TAKEN', 'TAKEN']);
  });

  it('is not taken from a retry by its own first attempt', async () => {
    const input = { slug: 'retried', idempotencyKey: 'slug' };
    expect(await posts.create(author, input)).toEqual(await posts.create(author, input));
  });

  it('does not follow the title once it was chosen, or public', async () => {
    // This one looks as if it had been made from the title.
    const chosen = await posts.create(author, { title: 'Hello', slug: 'hello-everyone', status: 'DRAFT' });
    const shown = await posts.create(author);
    await posts.act(author, 'unpublish', shown.id);
    for (const { id, slug } of [chosen, shown]) {
      expect((await posts.update(author, id, { title: 'Other' })).post.slug).toBe(slug);
    }
  });

  it('does not give a draft away by an earlier slug', async () => {
    const { id } = await posts.create(author, { slug: 'secret', status: 'DRAFT' });
    await posts.update(author, id, { slug: 'secret-2' });
    expect([await slugFoundBy('secret', other), await slugFoundBy('secret', author)]).toEqual([null, 'secret-2']);
  });
});

it('lets a post that was imported with over 10 tags keep as many, but gain none', async () => {
  const { id } = await posts.create(author);
  const tags = [...'abcdefghijkl'].map((letter) => `many-${letter}`);
  await db.updateTable('posts').set({ tags }).where('id', '=', id).execute();

  expect((await posts.update(author, id, { title: 'Edited', tags })).post).toMatchObject({ title: 'Edited', tags });
  expect(await posts.update(author, id, { tags: [...tags, 'many-m'] })).toMatchObject(failedWith('INVALID', 'tags'));
});

describe('unpublishing', () => {
  it('takes a post out of every list, and publishing puts it back as it was', async () => {
    const writer = await posts.user();
    const { id, slug, publishedAt } = await posts.create(writer, { title: 'Quokka', tags: ['gone-1'] });
    await posts.create(writer, { title: 'Later' });
    await posts.act(other, 'like', id);
    const seen = async () => [
      await slugFoundBy(slug),
      await posts.titles({ authorId: writer.id }),
      await posts.titles({ tag: 'gone-1' }),
      await posts.titles({ search: 'quokka' }),
      await posts.tagCounts('gone-'),
    ];
    const before = await seen();

    for (let time = 0; time < 2; time++) {
      expect((await posts.act(writer, 'unpublish', id)).post).toMatchObject({ status: 'DRAFT', publishedAt: null });
    }
    expect(await seen()).toEqual([null, ['Later'], [], [], []]);
    expect((await posts.act(writer, 'publish', id)).post).toMatchObject({ publishedAt, likeCount: 1 });
    expect(await seen()).toEqual(before);

    const announced = () =>
      posts.events.filter(({ type, data }) => type === 'post.status_changed' && data.postId === id);
    await eventually(() =>
      expect(announced().map(({ data }) => data)).toEqual([
        { postId: id, isPublished: false, statusVersion: 1 },
        { postId: id, isPublished: false, statusVersion: 1 },
        { postId: id, isPublished: true, statusVersion: 2 },
      ]),
    );
  });

  it('is for the author or a moderator, who then no longer sees the post', async () => {
    const { id } = await posts.create(author);
    expect(await posts.act(other, 'unpublish', id)).toMatchObject(failedWith('FORBIDDEN', 'id'));
    expect(await posts.act(moderator, 'unpublish', id)).toEqual({ post: null, userErrors: [] });
    expect(await posts.act(moderator, 'unpublish', id)).toMatchObject(failedWith('NOT_FOUND', 'id'));
  });
});

it('lets a draft be empty, but not a published post', async () => {
  const { id } = await posts.create(author, { title: ' ', body: '', status: 'DRAFT' });
  const faults = ({ userErrors }) => userErrors.map(({ code, field }) => `${code} ${field}`);
  expect(faults(await posts.act(author, 'publish', id))).toEqual(['INVALID title', 'INVALID body']);
  await posts.update(author, id, { title: 'Named', body: ' \n' });
  expect(faults(await posts.act(author, 'publish', id))).toEqual(['INVALID body']);
  await posts.update(author, id, { body: 'Written' });
  expect((await posts.act(author, 'publish', id)).post.status).toBe('PUBLISHED');
  expect(faults(await posts.update(author, id, { title: '', body: '' }))).toEqual(['INVALID title', 'INVALID body']);
});

it('serves the excerpts of release 0.1.0 as plain text at once, and rewrites them at a start', async () => {
  const rows = Array.from({ length: 60 }, (_, index) => {
    const [id, body] = [postIds.create(), `**Old** ${index}`];
    return { id, authorId: author.id, slug: id, title: 'Old', body, excerpt: body, tags: [], publishedAt: new Date() };
  });
  await db.insertInto('posts').values(rows).execute();
  await posts.update(author, rows[1].id, { title: 'An edit that leaves the body' });
  const keys = rows.map(({ id }) => ({ id }));
  const plain = rows.map((_, index) => ({ excerpt: `Old ${index}` }));
  expect(await posts.entities(null, 'Post', keys, 'excerpt')).toEqual(plain);

  await posts.start(postsService);
  const stored = db.selectFrom('posts').select('excerpt').where('body', 'like', '**Old%').orderBy('id');
  await eventually(async () => expect(await stored.execute()).toEqual(plain));
});

describe('BRAID_POSTING_ROLE', () => {
  it('keeps lower roles from writing posts, but not from taking them down', async () => {
    const limited = await posts.start(postsService, { env: { BRAID_POSTING_ROLE: 'moderator' } });
    const codeOf = async (viewer, call) =>
      (await limited.ask(viewer, `mutation { ${call} { userErrors { code } } }`)).userErrors[0]?.code ?? 'OK';
    const id = `id: "${(await posts.create(author)).id}"`;
    const create = 'createPost(input: { title: "A", body: "B" })';
    const calls = [
      create,
      `updatePost(${id}, input: { title: "C" })`,
      `likePost(${id})`,
      `unpublishPost(${id})`,
      `publishPost(${id})`,
      `deletePost(${id})`,
    ];

    const codes = [];
    for (const call of calls) codes.push(await codeOf(author, call));
    expect(codes).toEqual(['FORBIDDEN', 'FORBIDDEN', 'OK', 'OK', 'FORBIDDEN', 'OK']);
    for (const viewer of [moderator, await posts.user('ADMIN')]) expect(await codeOf(viewer, create)).toBe('OK');
  });

  it('stops the start if it names no role', async () => {
    await expect(posts.start(postsService, { env: { BRAID_POSTING_ROLE: 'editor' } })).rejects.toThrow(
      'BRAID_POSTING_ROLE is "editor". Use member, moderator or admin.',
    );
  });
});
