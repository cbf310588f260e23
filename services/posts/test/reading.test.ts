import { failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openPostsBed } from './posts-bed.js';

let posts, ada, bob, draft;
beforeAll(async () => {
  posts = await openPostsBed();
  [ada, bob] = [await posts.user(), await posts.user()];
  await posts.create(ada, { title: 'Engines', body: 'On running the analytical engine', tags: ['maths'] });
  await posts.create(bob, { title: 'Gardens', body: 'A run through the roses', tags: ['home'] });
  await posts.create(ada, { title: 'Looms', body: 'Weaving roses', tags: ['maths', 'home'] });
  draft = await posts.create(ada, { title: 'Secret roses', tags: ['maths'], status: 'DRAFT' });
});
afterAll(() => posts.close());

it.each([
  [{}, ['Looms', 'Gardens', 'Engines']],
  [{ tag: 'Maths' }, ['Looms', 'Engines']],
  [{ search: 'runs' }, ['Gardens', 'Engines']],
  [{ search: 'garden' }, ['Gardens']],
  [{ search: 'roses -weaving' }, ['Gardens']],
  [{ search: '"analytical engine" or looms' }, ['Looms', 'Engines']],
  [{ search: 'roses', tag: 'maths' }, ['Looms']],
  [{ search: `${'- '.repeat(50)}looms` }, ['Looms']],
  [{ search: "looms\0 \ud800 ') & !(:* \\" }, ['Looms']],
  [{ search: ' ' }, ['Looms', 'Gardens', 'Engines']],
  [{ tag: '\0' }, []],
  [{ authorId: '\0' }, []],
])('lists published posts, newest first, for %j', async (filter, titles) => {
  expect(await posts.titles(filter)).toEqual(titles);
});

it('reads bodies only when they are selected, and then all at once', async () => {
  const readsBody = async (fields) =>
    (await posts.statementsOf(() => posts.ask(null, `{ posts { nodes { ${fields} } } }`))).map(({ sql }) =>
      /\bbody\b/.test(sql),
    );
  expect(await readsBody('title excerpt')).toEqual([false]);
  expect(await readsBody('title body')).toEqual([false, true]);
});

describe('a draft', () => {
  async function seenBy(viewer) {
    const { data } = await posts.send(
      viewer,
      `{ post(id: "${draft.id}") { id } postBySlug(slug: "${draft.slug}") { id } }`,
    );
    const [entity] = await posts.entities(viewer, 'Post', [{ id: draft.id, publishedAt: 'now' }], 'id');
    const [user] = await posts.entities(
      viewer,
      'User',
      [{ id: ada.id }],
      'posts(status: DRAFT) { nodes { id } totalCount }',
    );
    return { ...data, entity, ...user.posts };
  }

  it('is there for its author on every path', async () => {
    const found = { id: draft.id };
    expect(await seenBy(ada)).toEqual({ post: found, postBySlug: found, entity: found, nodes: [found], totalCount: 1 });
  });

  it('is there for nobody else on any', async () => {
    const admin = await posts.user('ADMIN');
    for (const viewer of [null, bob, admin]) {
      expect(await seenBy(viewer)).toEqual({ post: null, postBySlug: null, entity: null, nodes: [], totalCount: 0 });
    }
    const attempts = [
      posts.update(admin, draft.id, { title: 'x' }),
      posts.remove(admin, draft.id),
      ...['publish', 'like', 'unlike'].map((verb) => posts.act(admin, verb, draft.id)),
    ];
    for (const result of await Promise.all(attempts)) expect(result).toMatchObject(failedWith('NOT_FOUND', 'id'));
  });
});

describe('a feed', () => {
  const feedOf = async (viewer, id, followingIds, page = 'first: 2') =>
    (
      await posts.entities(
        viewer,
        'User',
        [{ id, followingIds }],
        `feed(${page}) { nodes { title } totalCount pageInfo { endCursor } }`,
      )
    )[0].feed;

  it('merges the published posts of those followed, page by page', async () => {
    const reader = await posts.user();
    const followed = [ada.id, bob.id, ada.id, '\0', 7];
    const first = await feedOf(reader, reader.id, followed);
    expect(first).toMatchObject({ nodes: [{ title: 'Looms' }, { title: 'Gardens' }], totalCount: 3 });
    expect((await feedOf(reader, reader.id, followed, `after: "${first.pageInfo.endCursor}"`)).nodes).toEqual([
      { title: 'Engines' },
    ]);
    expect(await feedOf(reader, reader.id, [])).toMatchObject({ nodes: [], totalCount: 0 });
  });

  it('is null for anyone else, whatever list they send', async () => {
    expect([await feedOf(bob, ada.id, [bob.id]), await feedOf(null, ada.id, [bob.id])]).toEqual([null, null]);
  });
});

it('pages through a tag in both directions, and counts each list', async () => {
  const author = await posts.user();
  for (const title of ['1', '2', '3']) await posts.create(author, { title, tags: ['paged'] });
  await posts.create(author, { title: 'untagged' });
  const page = (args, filter = 'tag: "paged"') =>
    posts.ask(null, `{ posts(filter: { ${filter} }, ${args}) { totalCount nodes { title } pageInfo { endCursor } } }`);

  const { endCursor } = (await page('first: 2')).pageInfo;
  expect(await page(`after: "${endCursor}"`)).toMatchObject({ totalCount: 3, nodes: [{ title: '1' }] });
  expect(await page(`before: "${endCursor}"`)).toMatchObject({ nodes: [{ title: '3' }] });
  expect((await page('first: 0', `authorId: "${author.id}"`)).totalCount).toBe(4);
  expect((await page('first: 0', `authorId: "${author.id}", tag: "paged"`)).totalCount).toBe(3);
});
