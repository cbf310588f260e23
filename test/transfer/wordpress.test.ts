import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { openServiceTables } from '@braid/kit';
import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import { writeExport, type ImportOptions } from '@braid/transfer';
import { grantRole } from '@braid/users';
import { sql } from 'kysely';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { signUp } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { ask, importInto, placesOn, startGraph, TRANSFERS } from './graph.js';
import { author, comment, item, oldSlug, site, term } from './wordpress-site.js';

let bed: TestBed;
let url: string;
let path: string;
let users: Awaited<ReturnType<typeof openServiceTables>>;
/** Each test has a site of its own, and an author of that name. */
let name: string;
let tests = 0;
const stops: (() => Promise<void>)[] = [];

beforeAll(async () => {
  const folder = await scratchFolder();
  path = join(folder.path, 'site.xml');
  bed = await openTestBed();
  const graph = await startGraph(bed);
  users = await openServiceTables(TRANSFERS[0]!.service, bed.database);
  stops.push(
    () => graph.stop(),
    () => bed.close(),
    folder.remove,
  );
  url = graph.url;
});
afterAll(async () => {
  for (const stop of stops) await stop();
});
beforeEach(() => void (name = `site${++tests}x`));

/** Imports a site, and gives its tallies and then its notes. */
async function load(parts: string[], options: ImportOptions & { address?: string; version?: string } = {}) {
  await writeFile(path, site(options.address ?? `https://${name}.example`, parts, options.version));
  const result = await importInto(bed, path, options);
  if (result.outcome !== 'imported') throw new Error('Expected an import.');
  return [
    result.tallies.map(({ kind, added, known }) => `${kind} +${added} =${known}`).join(', '),
    ...result.notes!.map(({ section, what, count }) => `${section}: ${what}: ${count}`),
  ];
}

const owner = () => author({ id: 1, login: name, email: `${name}@example.com`, display_name: 'The Owner' });
const post = (id: number, values: Parameters<typeof item>[1] = {}, ...children: string[]) =>
  item(id, { creator: name, name: `${name}-${id}`, ...values }, ...children);
const bySlug = (slug: string, selection: string) => `{ postBySlug(slug: "${slug}") { ${selection} } }`;

/** The caches hear of an import a moment after it ends. */
const expectAnswer = (query: string, value: unknown, token?: string) =>
  eventually(async () => expect(await ask(url, query, token)).toEqual(value));

/** Signs up with the owner's address, as one who has verified it. */
async function signUpOwner(): Promise<string> {
  const token = await signUp(url, name);
  await sql`update users set email_verified_at = now() where username = ${name}`.execute(users);
  return token;
}

describe('posts', () => {
  it('keep their author, slug, dates, tags and body', async () => {
    const values = {
      title: 'Salt &amp; <em>pepper</em>',
      body: '<!-- wp:paragraph --><p>Zanzibar &amp; more</p><!-- /wp:paragraph -->',
      name: '%e6%9d%b1%e4%ba%ac%e3%80%81%f0%9f%8c%b8',
      modified_gmt: '2021-01-01 08:00:00',
    };
    const terms = [term('category', 'Food, drink'), term('post_tag', 'R&amp;D'), term('post_format', 'Aside')];
    expect(await load([owner(), post(1, values, ...terms, oldSlug('caf%c3%a9-old'), oldSlug('older'))])).toEqual([
      'users +1 =0, posts +1 =0',
      'left out: post formats: 1',
    ]);

    const selection = 'slug title body excerpt tags createdAt publishedAt updatedAt author { username name }';
    for (const slug of ['東京、🌸', values.name, 'café-old', 'older']) {
      await expectAnswer(bySlug(slug, selection), {
        slug: '東京、🌸',
        title: 'Salt & pepper',
        body: values.body,
        excerpt: 'Zanzibar & more',
        tags: ['food, drink', 'r&d'],
        createdAt: '2020-05-01T10:00:00.000Z',
        publishedAt: '2020-05-01T10:00:00.000Z',
        updatedAt: '2021-01-01T08:00:00.000Z',
        author: { username: name, name: 'The Owner' },
      });
    }
    await expectAnswer('{ posts(filter: { search: "zanzibar" }) { nodes { slug } } }', {
      nodes: [{ slug: '東京、🌸' }],
    });
  });

  it('keep the slug "null", which in a table would mean none', async () => {
    expect(await load([owner(), post(1, { name: 'null' }), post(2, { name: '' })])).toEqual([
      'users +1 =0, posts +2 =0',
    ]);
    await expectAnswer(bySlug('null', 'slug title'), { slug: 'null', title: 'Post 1' });
  });

  it('are kept even if the API would reject them', async () => {
    const tags = Array.from({ length: 60 }, (_, n) => `tag ${n}`);
    const essay = 'word '.repeat(20_000).trim();
    const parts = [
      post(1, { title: '', body: '' }),
      post(2, { title: 'x'.repeat(300), body: essay }, ...[...tags, 'y'.repeat(50)].map((tag) => term('tag', tag))),
    ];
    expect(await load([owner(), ...parts], { version: '1.0' })).toEqual([
      'users +1 =0, posts +2 =0',
      'changed: posts without a title, now "Untitled": 1',
      'changed: long titles, shortened: 1',
      'changed: long tags, shortened: 1',
    ]);
    await expectAnswer(bySlug(`${name}-1`, 'title body'), { title: 'Untitled', body: '' });
    await expectAnswer(bySlug(`${name}-2`, 'title body tags'), {
      title: `${'x'.repeat(199)}…`,
      body: essay,
      tags: [...tags, `${'y'.repeat(39)}…`],
    });
  });

  it('that were not public are drafts, and their comments are hidden until they are published', async () => {
    const token = await signUpOwner();
    const byOwner = comment(1, { user_id: 1 });
    const hidden = ['private', 'future', 'pending', 'trash'].map((status, n) => post(n + 1, { status }, byOwner));
    const empty = post(6, { status: 'draft', title: '', body: '', name: '', date_gmt: '0000-00-00 00:00:00' });
    const parts = [owner(), ...hidden, post(5, { password: 'sesame' }, byOwner), empty, post(7)];
    expect(await load(parts, { timeZone: '+05:00' })).toEqual([
      'users +0 =0, posts +7 =0, comments +5 =0',
      'drafts: private posts: 1',
      'drafts: their comments, hidden with them: 5',
      ...['scheduled', 'pending', 'trashed', 'password-protected'].map((kind) => `drafts: ${kind} posts: 1`),
      'changed: users who have an account already, by their email address: 1',
    ]);
    const shown = `{ userByUsername(username: "${name}") { posts { nodes { title } } comments { totalCount nodes { body } } } }`;
    await expectAnswer(shown, { posts: { nodes: [{ title: 'Post 7' }] }, comments: { totalCount: 0, nodes: [] } });
    for (const n of [1, 2, 3, 4, 5]) expect(await ask(url, bySlug(`${name}-${n}`, 'title'))).toBeNull();

    type Drafts = { posts: { nodes: { id: string; title: string; createdAt: string }[] } };
    const mine = await ask<Drafts>(url, '{ me { posts(status: DRAFT) { nodes { id title createdAt } } } }', token);
    const drafts = mine.posts.nodes;
    expect(drafts.map(({ title }) => title)).toEqual(['', 'Post 5', 'Post 4', 'Post 3', 'Post 2', 'Post 1']);
    expect(drafts[0]!.createdAt).toBe('2020-05-06T07:00:00.000Z');

    await ask(url, `mutation { publishPost(id: "${drafts.at(-1)!.id}") { post { id } } }`, token);
    await expectAnswer(bySlug(`${name}-1`, 'publishedAt commentCount'), {
      publishedAt: '2020-05-01T10:00:00.000Z',
      commentCount: 1,
    });
  });

  it('are the only items that are taken, and the rest is listed', async () => {
    const others = ['page', 'attachment', 'nav_menu_item', 'product'].map((type, n) =>
      post(n + 1, { type }, comment(1)),
    );
    expect(await load([owner(), ...others, post(5, { status: 'auto-draft' })])).toEqual([
      'users +1 =0',
      'left out: comments on items that are left out: 4',
      ...['pages', 'attachments', 'menu items', 'items of the type "product"', 'automatic drafts'].map(
        (what) => `left out: ${what}: 1`,
      ),
    ]);
  });
});

describe('comments', () => {
  it('keep their threads and names, and only approved ones are taken', async () => {
    const comments = [
      comment(4, { parent: 3, author: 'Zo&euml;' }),
      comment(3, { parent: 2, approved: 'spam' }),
      comment(2, { parent: 1, approved: 0 }),
      comment(1, { user_id: 1 }),
      comment(5, { parent: 4, author: 'guest@example.org' }),
      comment(6, { approved: 'trash' }),
      comment(7, { type: 'pingback' }),
      comment(8, { parent: 7, author: 'Bo <guest@example.org> 203.0.113.9', content: 'x'.repeat(20_000) }),
      comment(9, { author: 'The Owner', author_email: `${name}@example.com` }),
    ];
    expect(await load([owner(), post(1, {}, ...comments)])).toEqual([
      'users +1 =0, posts +1 =0, comments +5 =0',
      'left out: spam comments: 1',
      'left out: unapproved comments: 1',
      'changed: replies moved up, as their parent is left out: 2',
      'left out: trashed comments: 1',
      'left out: pingbacks: 1',
    ]);
    await expectAnswer(bySlug(`${name}-1`, 'thread { nodes { body depth guestName author { username } } }'), {
      thread: {
        nodes: [
          { body: 'Comment 1', depth: 0, guestName: null, author: { username: name } },
          { body: 'Comment 4', depth: 1, guestName: 'Zoë', author: null },
          { body: 'Comment 5', depth: 2, guestName: 'Anonymous', author: null },
          { body: 'x'.repeat(20_000), depth: 0, guestName: 'Bo', author: null },
          { body: 'Comment 9', depth: 0, guestName: 'The Owner', author: null },
        ],
      },
    });

    let everything = '';
    await writeExport(placesOn(bed), async (text) => void (everything += text));
    expect(everything).toContain('Zoë');
    expect(everything).not.toMatch(/guest@example|203\.0\.113|sesame/);
  });
});

describe('authors', () => {
  it('are kept whatever their login, with or without an address', async () => {
    const parts = [
      author({ login: `${name}@example.com`, email: `${name}@example.com`, display_name: `${name}@example.com` }),
      author({ login: `Zoë ${name}`, email: '', first_name: 'Zoë', last_name: 'Li' }),
      author({ login: `${name}b`, email: `${name}@EXAMPLE.com` }),
      ...[`${name}@example.com`, `zoë ${name}`, `${name}b`, '山田', '佐藤'].map((creator, n) =>
        post(n + 1, { creator }),
      ),
    ];
    expect((await load(parts))[0]).toBe('users +5 =0, posts +5 =0');
    const authors = [
      { username: name, name },
      { username: `Zoe-${name}`, name: 'Zoë Li' },
      { username: `${name}b`, name: `${name}b` },
      { username: 'author', name: '山田' },
      { username: 'author-2', name: '佐藤' },
    ];
    for (const [n, author] of authors.entries()) {
      await expectAnswer(bySlug(`${name}-${n + 1}`, 'author { username name }'), { author });
    }
  });

  it('do not hand their posts to whoever signed up with their address, unless that is an admin', async () => {
    await signUp(url, name);
    await expect(load([owner(), post(1)])).rejects.toThrow(
      /line 3 .*belongs to an account that has not verified it.*reset the password/,
    );
    await grantRole(bed.database, name, 'ADMIN');
    expect((await load([owner(), post(1)]))[0]).toBe('users +0 =0, posts +1 =0');
  });
});

describe('another import', () => {
  const parts = () => [owner(), post(1, {}, oldSlug(`${name}-old`), comment(1), comment(2, { parent: 1 }))];

  it('of the same site adds only what is new, and a dry run adds nothing', async () => {
    expect(await load(parts(), { dryRun: true })).toEqual(['users +1 =0, posts +1 =0, comments +2 =0']);
    expect(await load(parts())).toEqual(['users +1 =0, posts +1 =0, comments +2 =0']);
    const address = `http://www.${name}.example/`;
    expect(await load(parts(), { address })).toEqual(['users +0 =1, posts +0 =1, comments +0 =2']);
    // A later part of a split export names the author without declaring them.
    expect((await load([post(2)]))[0]).toBe('users +0 =1, posts +1 =0');

    const later = [owner(), post(1, { body: 'Edited' }, comment(2), comment(3, { parent: 2 }))];
    await expect(load(later)).rejects.toThrow('If it is a later copy, add --skip-changed');
    expect(await load(later, { skipChanged: true })).toEqual(['users +0 =1, posts +0 =1, comments +1 =1']);
    await expectAnswer(bySlug(`${name}-1`, 'body thread { nodes { depth } }'), {
      body: 'Body 1',
      thread: { nodes: [{ depth: 0 }, { depth: 1 }, { depth: 2 }] },
    });
  });

  it('of another site with the same ids, logins and slugs takes nothing from the first', async () => {
    await load(parts());
    const other = [
      author({ id: 1, login: name.toUpperCase(), email: `other-${name}@example.com` }),
      post(1, { title: 'Other 1' }, oldSlug(`${name}-old`), comment(1)),
      post(2, { title: 'Other 2', name: `${name}-1-2`, status: 'draft' }),
      post(3, { title: 'Other 3', name: `${name}-old` }, oldSlug(`${name}-1`)),
      post(4, { name: `${name}-same`, status: 'draft' }),
      post(5, { title: 'Other 5', name: `${name}-same` }),
    ];
    const address = `https://${name}.example/other`;
    expect(await load(other, { address })).toEqual([
      'users +1 =0, posts +5 =0, comments +1 =0',
      'changed: usernames that were taken: 1',
      'changed: slugs that were taken: 3',
    ]);
    expect(await load(other, { address })).toEqual(['users +0 =1, posts +0 =5, comments +0 =1']);

    const second = `${name.toUpperCase()}-2`;
    for (const [slug, title, username, commentCount] of [
      ['1', 'Post 1', name, 2],
      ['old', 'Post 1', name, 2],
      ['1-3', 'Other 1', second, 1],
      ['old-2', 'Other 3', second, 0],
      ['same', 'Other 5', second, 0],
    ]) {
      const query = bySlug(`${name}-${slug}`, 'title commentCount author { username }');
      await expectAnswer(query, { title, commentCount, author: { username } });
    }
  });
});

describe('a file that is rejected', () => {
  it('adds nothing, and the line is named', async () => {
    await expect(load([owner(), post(1), post(2, { date_gmt: '2020-02-31 00:00:00' })])).rejects.toThrow(
      /line 5 \(posts row 2\).*names a day that the calendar does not have/,
    );
    await expect(load([owner(), post(1), '<item>'])).rejects.toThrow('line 6: this is not valid XML');
    expect(await ask(url, `{ userByUsername(username: "${name}") { id } }`)).toBeNull();
  });

  it.each([{ as: 'posts' }, { ignoreColumns: ['status'] }])('is one that comes with %j', async (options) => {
    await expect(load([owner()], options)).rejects.toThrow('is a WordPress export, which is read whole');
  });
});
