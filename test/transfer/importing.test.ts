import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { openServiceTables } from '@braid/kit';
import { eventually, openTestBed, type TestBed } from '@braid/kit/testing';
import type { ImportOptions } from '@braid/transfer';
import { grantRole } from '@braid/users';
import { sql } from 'kysely';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { PASSWORD, signUp } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { ask, importInto, signIn, startGraph, TRANSFERS } from './graph.js';

let bed: TestBed;
let url: string;
let path: string;
let admin: string;
let postsDb: Awaited<ReturnType<typeof openServiceTables>>;
/** Each test has a source of its own, and a user of that name. */
let name: string;
let tests = 0;
const stops: (() => Promise<void>)[] = [];

beforeAll(async () => {
  const folder = await scratchFolder();
  path = join(folder.path, 'file');
  bed = await openTestBed();
  const graph = await startGraph(bed);
  stops.push(
    () => graph.stop(),
    () => bed.close(),
    folder.remove,
  );
  url = graph.url;
  postsDb = await openServiceTables(TRANSFERS[1]!.service, bed.database);
  await signUp(url, 'admin');
  await grantRole(bed.database, 'admin', 'ADMIN');
  admin = (await signIn(url, 'admin', PASSWORD))!;
});
afterAll(async () => {
  for (const stop of stops) await stop();
});
beforeEach(() => void (name = `writer${++tests}`));

async function load(content: string | Buffer | object, options: ImportOptions = {}) {
  await writeFile(path, typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content));
  const result = await importInto(bed, path, { source: name, ...options });
  return result.outcome === 'imported'
    ? result.tallies.map(({ kind, added, known }) => `${kind} +${added} =${known}`)
    : [];
}

async function problemsOf(content: string | object, options?: ImportOptions): Promise<string[]> {
  const message = await load(content, options).then(String, (error: Error) => error.message);
  return message.split('\n  ').slice(1);
}

const user = () => ({ id: 1, username: name, email: `${name}@example.com`, name: 'A Writer' });
const POST = { id: 1, userId: 1, title: 'Title', body: 'Body' };
const COMMENT = { id: 1, postId: 1, body: 'Comment' };
const everything = () => ({ users: [user()], posts: [POST], comments: [COMMENT] });
const writer = <Value>(selection: string) =>
  ask<Value>(url, `{ userByUsername(username: "${name}") { ${selection} } }`);

/** The caches hear of an import a moment after it ends. */
const expectWriter = (selection: string, value: unknown) =>
  eventually(async () => expect(await writer(selection)).toEqual(value));

describe('a file of posts', () => {
  const ROWS = [
    ['id', 'userId', 'title', 'body', 'tags', 'createdAt'],
    ['1', '1', 'Café “€5”', '"One, two;\n""three"""', 'Food|art', '2024-02-01T09:30:00Z'],
    ['2', '1', 'Plain', 'Text', '', '2024-02-25T18:00:00Z'],
  ];
  const table = (delimiter: string) => ROWS.map((row) => `${row.join(delimiter)}\n`).join('');
  const CSV = table(',');
  const OBJECTS = [
    {
      id: 1,
      author_id: '1',
      title: 'Café “€5”',
      body: 'One, two;\n"three"',
      tags: ['Food', 'art'],
      createdAt: 1706779800,
    },
    {
      ID: 2,
      userId: 1,
      title: 'Plain',
      body: 'Text',
      tags: null,
      status: 'published',
      'Created At': '25 Feb 2024 6:00 pm',
    },
  ];

  it.each([
    ['plain CSV', CSV],
    ['CSV with a mark and CRLF', `\ufeff${CSV.replaceAll('\n', '\r\n')}`],
    ['UTF-16 with tabs', Buffer.from(`\ufeff${table('\t')}`, 'utf16le')],
    ['Windows-1252 with semicolons', Buffer.from(table(';').replace('“€5”', '\x93\x805\x94'), 'latin1')],
    ['CSV with loose accents and spaces', table(', ').normalize('NFD')],
    [
      'a sheet with a title and empty rows',
      `Posts,,\n\n${CSV.replace('userId', 'Author ID').replace('\n2', '\n,,,,,\n2')}\n`,
    ],
    [
      'CSV whose last date settles the order',
      CSV.replace('2024-02-01T09:30:00Z', '1/2/2024 9:30').replace('2024-02-25T', '25/2/2024 '),
    ],
    ['a JSON list', JSON.stringify(OBJECTS, null, 2)],
    ['JSON Lines', OBJECTS.map((row) => JSON.stringify(row)).join('\n')],
  ])('gives the same graph as %s', async (_, content) => {
    await load([user()], { as: 'users' });
    expect(await load(content, { as: 'posts' })).toEqual(['posts +2 =0']);
    const nodes = [
      { title: 'Plain', body: 'Text', tags: [], publishedAt: '2024-02-25T18:00:00.000Z' },
      {
        title: 'Café “€5”',
        body: 'One, two;\n"three"',
        tags: ['food', 'art'],
        publishedAt: '2024-02-01T09:30:00.000Z',
      },
    ];
    await expectWriter('posts { nodes { title body tags publishedAt } }', { posts: { nodes } });
    expect(await load(CSV, { as: 'posts' })).toEqual(['posts +0 =2']);
  });

  it('is refused with the line, column and value of each bad cell', async () => {
    const csv = `User ID,Title,Body,Tags,Status,Created\u00a0At\n1,"a\nb",x,,,01/02/2024\n,t,"a\0",${'t'.repeat(41)},live,\n`;
    expect(await problemsOf(csv, { as: 'posts' })).toEqual([
      expect.stringMatching(
        /^line 2 \(posts row 1\), column "Created.At": "01\/02\/2024" is ambiguous.*--date-order dmy/,
      ),
      'line 2 (posts row 1), column "Title": "a\\nb" must be one line, without control characters.',
      'line 4 (posts row 2), column "User ID": a value is required.',
      'line 4 (posts row 2), column "Body": "a\\u0000" must not hold a NUL character.',
      expect.stringMatching(/column "Tags": "t+" has an item that must be at most 40 characters long\.$/),
      'line 4 (posts row 2), column "Status": "live" must be DRAFT or PUBLISHED.',
    ]);
  });

  it('shows twenty problems and counts the rest', async () => {
    const problems = await problemsOf({ posts: Array.from({ length: 25 }, (_, id) => ({ ...POST, id })) });
    expect([problems.length, problems.at(-1)]).toEqual([21, 'and 5 more.']);
  });
});

/** The same rows as CSV and as JSON, where an empty cell is null. */
const FORMATS = {
  CSV: (rows: Record<string, unknown>[]) =>
    [Object.keys(rows[0]!), ...rows.map(Object.values)].map((row) => row.join(',')).join('\n'),
  JSON: (rows: Record<string, unknown>[]) => JSON.stringify(rows),
};

/** Rows of the writer's, in the order of the file. */
async function storedPosts(columns: string): Promise<unknown[]> {
  const { id } = await writer<{ id: string }>('id');
  const { rows } = await sql`select ${sql.raw(columns)} from posts where author_id = ${id} order by id`.execute(
    postsDb,
  );
  return JSON.parse(JSON.stringify(rows));
}

describe.each(Object.entries(FORMATS))('posts from another system, as %s', (_, format) => {
  const AS_POSTS = { as: 'posts' };
  const fileOf = (...changes: object[]) =>
    format(changes.map((change, index) => ({ ...POST, id: index + 1, ...change })));
  beforeEach(async () => void (await load({ users: [user()] })));

  it('keep their slugs and dates, and a draft stays one', async () => {
    const file = fileOf(
      { slug: `hello-${name}`, published: true, publishedAt: '2019-03-14 09:30:00' },
      { slug: `plans-${name}`, published: false, publishedAt: null },
    );
    expect(await load(file, AS_POSTS)).toEqual(['posts +2 =0']);
    const date = '2019-03-14T09:30:00.000Z';
    const nodes = [{ slug: `hello-${name}`, createdAt: date, updatedAt: date, publishedAt: date }];
    await expectWriter('posts { nodes { slug createdAt updatedAt publishedAt } }', { posts: { nodes } });
    expect(await ask(url, `{ postBySlug(slug: "plans-${name}") { id } }`)).toBeNull();
    expect(await storedPosts('slug')).toEqual([{ slug: `hello-${name}` }, { slug: `plans-${name}` }]);
    expect(await load(file, AS_POSTS)).toEqual(['posts +0 =2']);
  });

  const PAST = '2019-03-14';
  it.each<[object, ...object[]]>([
    [{ post_status: 'publish' }, ...['draft', 'Private', 'future', 'trash'].map((post_status) => ({ post_status }))],
    [{ 'Is Published': 'Yes' }, ...['no', 0, 'f', 'FALSCH', null].map((value) => ({ 'Is Published': value }))],
    [{ draft: false }, { draft: true }],
    [{ is_private: null }, { is_private: 1 }],
    [{ visible: 1 }, { visible: 0 }, { visible: null }],
    [
      { status: 'published', visibility: 'public' },
      { status: 'published', visibility: 'members' },
    ],
    [{ published: PAST }, { published: null }],
    [
      { published_at: PAST },
      ...[null, 'NULL', '0000-00-00 00:00:00', '2999-01-01'].map((at) => ({ published_at: at })),
    ],
    [
      { status: 'published', pubDate: null },
      { status: 'draft', pubDate: PAST },
      { status: null, pubDate: null },
    ],
    [
      { status: 'published', published: true },
      { status: 'published', published: false },
    ],
  ])('are published with %j, and drafts otherwise', async (published, ...drafts) => {
    await load(fileOf(published, ...drafts), AS_POSTS);
    expect(await storedPosts('published_at is null as draft')).toEqual(
      [false, ...drafts.map(() => true)].map((draft) => ({ draft })),
    );
  });

  it("are read with WordPress's columns", async () => {
    const dates = { post_date: '2019-03-14 09:30:00', post_modified: '2020-01-01 00:00:00' };
    const rest = { post_status: 'publish', comment_status: 'open', ping_status: 'closed', post_password: null };
    await load(fileOf({ post_name: `caf%c3%a9_${name}`, ...dates, ...rest }), { ...AS_POSTS, timeZone: '+01:00' });
    const query = `{ postBySlug(slug: "café_${name}") { publishedAt updatedAt } }`;
    expect(await ask(url, query)).toEqual({
      publishedAt: '2019-03-14T08:30:00.000Z',
      updatedAt: '2019-12-31T23:00:00.000Z',
    });
  });

  it('take a date from the most exact of the columns that could hold it', async () => {
    await load(
      fileOf({ date: '2001-01-01', createdAt: '2002-01-01' }, { date: '2001-01-01', createdAt: null }),
      AS_POSTS,
    );
    expect(await storedPosts("to_char(created_at + interval '1 day', 'YYYY') as year")).toEqual([
      { year: '2002' },
      { year: '2001' },
    ]);
  });

  it('are rejected for a status or a slug that cannot be kept', async () => {
    expect(await problemsOf(fileOf({ status: 1, published: 'soon', slug: 'a/b' }), AS_POSTS)).toEqual([
      expect.stringContaining('column "published": "soon" must be true or false'),
      expect.stringMatching(/column "status": "?1"? must be DRAFT or PUBLISHED/),
      expect.stringContaining('column "slug": "a/b" must be at most 200 letters'),
    ]);
    await load(fileOf({ id: 9, slug: name }), AS_POSTS);
    expect(await problemsOf(fileOf({ slug: name }, { slug: `${name}-2` }, { slug: `${name}-2` }), AS_POSTS)).toEqual([
      expect.stringMatching(/row 1\), column "slug": .* is taken by an existing post/),
      expect.stringMatching(/row 3\), column "slug": .* is taken by an earlier row/),
    ]);
  });

  it.each([
    { isLive: false },
    { workflow_state: 3 },
    { deleted_at: PAST },
    { post_password: 'x' },
    { type: 'draft' },
    { Veröffentlicht: 0 },
  ])('are not written with %j until that column is ignored', async (column) => {
    const ignoreColumns = Object.keys(column);
    await expect(load(fileOf(column), AS_POSTS)).rejects.toThrow(
      new RegExp(`column "${ignoreColumns}"\n.*--ignore-columns`),
    );
    expect(await storedPosts('id')).toEqual([]);
    expect(await load(fileOf(column), { ...AS_POSTS, ignoreColumns })).toEqual(['posts +1 =0']);
  });

  it('are written despite columns that hide nothing', async () => {
    const file = fileOf({ publisher: 'Acme', statement: 'x', deleted_at: null, is_archived: false });
    expect(await load(file, AS_POSTS)).toEqual(['posts +1 =0']);
  });

  it('have comments whose parent or author is 0 for none, unless a row has that id', async () => {
    await load(fileOf({}), AS_POSTS);
    const comments = (...rows: object[]) =>
      load(format(rows.map((row) => ({ ...COMMENT, userId: 0, ...row }))), { as: 'comments' });
    await comments({ id: 1, parentId: 0 }, { id: 2, parentId: 1 });
    await comments({ id: 0, parentId: null }, { id: 3, parentId: 0 });
    const thread = { author: null, replies: { totalCount: 1 } };
    await expectWriter('posts { nodes { comments { nodes { author { id } replies { totalCount } } } } }', {
      posts: { nodes: [{ comments: { nodes: [thread, thread] } }] },
    });
    await expect(comments({ id: 4, comment_approved: 'spam' })).rejects.toThrow('column "comment_approved"');
  });
});

describe('the limits of posts', () => {
  it('let a draft be empty and a post be long, and give a plain excerpt', async () => {
    const body = `# Essay\n\n<b>Bold</b> ${'word '.repeat(12_000)}`;
    const posts = [
      { ...POST, body },
      { id: 2, userId: 1, title: '', body: ' ', status: 'draft' },
    ];
    expect(await load({ users: [user()], posts })).toEqual(['users +1 =0', 'posts +2 =0']);
    const excerpt = expect.stringMatching(/^Essay Bold word /);
    await expectWriter('posts { nodes { body excerpt } }', { posts: { nodes: [{ body, excerpt }] } });
    const unfit = [
      { ...POST, id: 3, body: 'x'.repeat(250_001) },
      { ...POST, id: 4, title: '' },
    ];
    expect(await problemsOf({ posts: unfit })).toEqual([
      expect.stringMatching(/column "body": .* must be at most 250000 characters long/),
      expect.stringMatching(/column "title": a value is required/),
    ]);
  });

  it("keep a new slug off another post's earlier one", async () => {
    await load({ users: [user()], posts: [{ ...POST, earlierSlugs: `/${name}/` }] });
    expect(await problemsOf({ posts: [{ ...POST, id: 2, slug: name }] })).toEqual([
      expect.stringContaining('is an earlier slug of an existing post'),
    ]);
  });
});

describe('a comment with the name of a guest', () => {
  it('is kept, unless it also has an author', async () => {
    await load({ ...everything(), comments: [{ ...COMMENT, guest_name: 'Zoë' }] });
    await expectWriter('posts { nodes { comments { nodes { guestName } } } }', {
      posts: { nodes: [{ comments: { nodes: [{ guestName: 'Zoë' }] } }] },
    });
    expect(await problemsOf({ comments: [{ ...COMMENT, id: 2, userId: 1, guestName: 'Zoë' }] })).toEqual([
      expect.stringContaining('column "userId": "1" is given beside the name of a guest'),
    ]);
  });
});

describe('JSON that may hold a draft', () => {
  const withPosts = (...changes: object[]) => ({
    users: [user()],
    posts: changes.map((change, id) => ({ ...POST, id, ...change })),
  });

  it('is rejected when a row lacks the key that publishes the others', async () => {
    expect(await problemsOf(withPosts({}, { publishedAt: '2019-03-14' }, { status: 'draft' }))).toEqual([
      expect.stringContaining('(posts row 1): the row has no "publishedAt", unlike other rows, so it may be a draft'),
    ]);
  });

  it('is read when only drafts are marked', async () => {
    await load(withPosts({}, { published: false }));
    expect(await storedPosts('published_at is null as draft')).toEqual([{ draft: false }, { draft: true }]);
  });

  it('is rejected, users and all, for a flag in a nested object or on a user', async () => {
    await expect(load(withPosts({ meta: { draft: true } }))).rejects.toThrow('column "meta"');
    await expect(load({ users: [{ ...user(), is_private: true }] })).rejects.toThrow('column "is_private"');
    expect(await writer('id')).toBeNull();
  });
});

describe('remembered ids', () => {
  it('join later files to earlier ones, and add nothing twice', async () => {
    expect(await load(everything())).toEqual(['users +1 =0', 'posts +1 =0', 'comments +1 =0']);
    expect(await load(everything())).toEqual(['users +0 =1', 'posts +0 =1', 'comments +0 =1']);
    await load("id,post_id,user_id,parent_id,body\n3,1,NULL,2,'); drop table comments; --\n2,1,1,1,Reply", {
      as: 'comments',
    });

    const last = { body: "'); drop table comments; --", author: null };
    const reply = { body: 'Reply', author: { username: name }, replies: { nodes: [last] } };
    await expectWriter(
      'posts(first: 2) { nodes { commentCount comments(first: 2) { nodes { replies(first: 2) { nodes { body author { username } replies(first: 2) { nodes { body author { id } } } } } } } } }',
      { posts: { nodes: [{ commentCount: 3, comments: { nodes: [{ replies: { nodes: [reply] } }] } }] } },
    );
  });

  it('refuse other content, unless it is of another source', async () => {
    await load(everything());
    const { id } = await writer<{ id: string }>('id');
    const other = { posts: [{ ...POST, userId: id, title: 'Other' }] };

    expect(await problemsOf(other)).toEqual([
      expect.stringMatching(/"id": "1" was imported before with other.*--source/),
    ]);
    expect(await load(other, { source: `${name} again` })).toEqual(['posts +1 =0']);
    await expectWriter('posts { totalCount }', { posts: { totalCount: 2 } });
  });

  it('know a row without an id by its content', async () => {
    const { id: _, ...post } = POST;
    await load({ users: [user()], posts: [post] });
    expect(await load({ posts: [post, { ...post, title: 'New' }] })).toEqual(['posts +1 =1']);
    expect(await problemsOf({ posts: [post, post] })).toEqual([
      expect.stringContaining('row 2): the row repeats line 1'),
    ]);
  });

  it('bring back nothing that was deleted', async () => {
    await load(everything());
    const { posts } = await writer<{ posts: { nodes: { id: string }[] } }>('posts { nodes { id } }');
    await ask(url, `mutation { deletePost(id: "${posts.nodes[0]!.id}") { deletedId } }`, admin);

    expect(await load(everything())).toEqual(['users +0 =1', 'posts +0 =1', 'comments +0 =1']);
    expect(await problemsOf({ comments: [{ ...COMMENT, id: 2 }] })).toEqual([
      expect.stringContaining('has since been deleted'),
    ]);
  });
});

describe('the rules that span rows', () => {
  it('keep usernames and addresses unique, in any letter case', async () => {
    const users = [user(), { ...user(), id: 2, username: 'ADMIN', email: user().email.toUpperCase() }];
    expect(await problemsOf({ users })).toEqual([
      'line 1 (users row 2), column "username": "ADMIN" is taken by an existing account.',
      expect.stringMatching(/users row 2\), column "email": .* is taken by an earlier row/),
    ]);
  });

  it('refuse the whole file for its last rows', async () => {
    const posts = [POST, { ...POST, id: 2 }, { ...POST, id: 3, status: 'draft' }];
    const changes = [
      {},
      { id: 1 },
      { postId: 9 },
      { postId: 3 },
      { userId: 9 },
      { postId: 2, parentId: 'x' },
      { id: 'x' },
      { id: 'a', parentId: 'b' },
      { id: 'b', parentId: 'a' },
    ];
    const comments = changes.map((change, index) => ({ ...COMMENT, id: index + 1, ...change }));

    expect((await problemsOf({ comments, posts, users: [user()] })).sort()).toEqual(
      [
        'row 2), column "id": "1" is also the id on line 1',
        'row 3), column "postId": "9" is not among the posts',
        'row 4), column "postId": "3" names a draft',
        'row 5), column "userId": "9" is not among the users',
        'row 6), column "parentId": "x" names a comment on another post',
        'row 8), column "parentId": "b" leads to a circle',
        'row 9), column "parentId": "a" leads to a circle',
      ].map((text) => expect.stringContaining(text)),
    );
    expect(await writer('id')).toBeNull();
  });

  it('add no rows for a user whose deletion overtakes the checks', async () => {
    await load({ users: [user()] });
    const { id } = await writer<{ id: string }>('id');
    await sql`insert into tombstones (id) values (${id})`.execute(postsDb);
    await expect(load({ posts: [POST] })).rejects.toThrow('so no posts were added');
  });
});

describe('an import', () => {
  it('writes nothing in a dry run', async () => {
    const tallies = await load(everything(), { dryRun: true });
    expect(await writer('id')).toBeNull();
    expect(await load(everything())).toEqual(tallies);
  });

  it('completes when run again after an interruption', async () => {
    const onProgress = (step: string) => {
      if (step === 'Writing comments') throw new Error('interrupted');
    };
    await expect(load(everything(), { onProgress })).rejects.toThrow('interrupted');
    expect(await load(everything())).toEqual(['users +0 =1', 'posts +0 =1', 'comments +1 =0']);
    await expectWriter('posts { nodes { commentCount } }', { posts: { nodes: [{ commentCount: 1 }] } });
  });

  it.runIf(process.env.TEST_DATABASE_URL)('adds rows once when two run together', async () => {
    await load(everything(), { dryRun: true });
    const both = await Promise.all([1, 2].map(() => importInto(bed, path, { source: name })));
    expect(both.map((result) => result.outcome === 'imported' && result.tallies[2]?.added).sort()).toEqual([0, 1]);
  });

  it("outdates a gateway's cache", async () => {
    await load({ users: [user()], posts: [POST] });
    const query = '{ posts(first: 1) { nodes { commentCount } } }';
    await eventually(async () => expect(await bed.statementsOf(() => ask(url, query))).toEqual([]));

    await load({ comments: [COMMENT] });
    await eventually(async () => expect(await ask(url, query)).toEqual({ nodes: [{ commentCount: 1 }] }));
  });

  it('lets a user in only by a token from an admin, and as a member', async () => {
    await load({ users: [{ ...user(), password: PASSWORD, role: 'ADMIN' }] });
    expect(await signIn(url, name, PASSWORD)).toBeNull();

    const { id } = await writer<{ id: string }>('id');
    const { token } = await ask<{ token: string }>(
      url,
      `mutation { issuePasswordToken(id: "${id}") { token } }`,
      admin,
    );
    await ask(url, `mutation { setPassword(token: "${token}", password: "${PASSWORD}") { accessToken } }`);
    expect(await ask(url, '{ me { role } }', (await signIn(url, name, PASSWORD))!)).toEqual({ role: 'MEMBER' });
  });
});
