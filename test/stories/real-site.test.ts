// One story, told in order: a blog moves from WordPress to a closed site, and lives through its first week.
import { fileURLToPath } from 'node:url';
import { eventually, failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { braid } from '../support/braid-process.js';
import { PASSWORD } from '../support/post-query.js';
import { startTestStackWith, type TestStack } from '../support/test-stack.js';
import { CLIENTS } from './clients.js';
import { startSmtpInbox, type SmtpInbox } from './smtp-inbox.js';

const OLD_BLOG = fileURLToPath(new URL('old-blog.xml', import.meta.url));
const ERRORS = 'userErrors { code field }';
const SESSION = 'accessToken refreshToken user { id }';
// Far below the 15 minutes of a token, and long enough for a busy machine.
const SECONDS_LATER = 10_000;

interface Payload {
  accessToken: string;
  refreshToken: string;
  token: string;
  user: { id: string };
  post: { id: string };
  comment: { id: string };
  report: { id: string };
  userErrors: unknown[];
}

let stack: TestStack, inbox: SmtpInbox, importSummary: string, firstInvitation: string;

beforeAll(async () => {
  inbox = await startSmtpInbox();
  stack = await startTestStackWith({
    settings: {
      SMTP_URL: inbox.url,
      BRAID_SITE_URL: 'https://knots.example',
      BRAID_MAIL_FROM: 'Knots <mail@knots.example>',
      BRAID_SIGN_UP: 'closed',
      BRAID_POSTING_ROLE: 'moderator',
      BRAID_LOG_LEVEL: 'debug',
    },
    async prepare(place) {
      const run = async (...args: string[]) => {
        const { status, stdout, stderr } = await braid(args, place);
        if (status !== 0) throw new Error(stderr);
        return stdout.trim();
      };
      importSummary = await run('import', OLD_BLOG);
      firstInvitation = await run('invite', 'ada@example.com', '--role', 'admin');
    },
  });
});
afterAll(() => Promise.all([stack?.remove(), inbox?.close()]));

let clientsMade = 0;

/** The client libraries take turns. */
function connect(session?: Payload) {
  const client = CLIENTS[clientsMade++ % CLIENTS.length]!.connect(stack.url, session?.accessToken);
  const attempt = async (field: string, selection = '') =>
    (await client.mutate<{ result: Payload }>(`mutation { result: ${field} { ${selection} ${ERRORS} } }`)).result;
  return {
    ...client,
    session: session!,
    attempt,
    /** As `attempt`, and the mutation must succeed. */
    async run(field: string, selection = '') {
      const payload = await attempt(field, selection);
      expect(payload.userErrors, field).toEqual([]);
      return payload;
    },
  };
}

type Person = ReturnType<typeof connect>;

const signUpField = (name: string, invitation = '') =>
  `signUp(input: { username: "${name}", name: "${name}", email: "${name}@example.com", password: "${PASSWORD}", invitation: "${invitation}" })`;
const signInField = (login: string, password = PASSWORD) =>
  `signIn(input: { login: "${login}", password: "${password}" })`;
const postField = (title: string, more = '') =>
  `createPost(input: { title: "${title}", body: "Over, under.", ${more} })`;
const commentField = (postId: string, body: string, parentId: string | null = null) =>
  `addComment(input: { postId: "${postId}", body: "${body}", parentId: ${JSON.stringify(parentId)} })`;

const start = async (field: string) => connect(await connect().run(field, SESSION));
const refresh = ({ session }: Person) => start(`refreshSession(refreshToken: "${session.refreshToken}")`);
const idOf = ({ session }: Person) => session.user.id;
/** Asks twice, as a visitor, so that both client libraries ask and the gateway's cache holds the answer. */
const expectPublic = async (query: string, data: object) => {
  for (const visitor of [connect(), connect()]) expect(await visitor.query(query)).toMatchObject(data);
};

/** Follows the link in a mail, as the site's page would, and returns its token. */
async function openLink(address: string, subject: RegExp, page: string): Promise<string> {
  const { link, from, recipients } = await inbox.take(address, subject);
  expect({ from, recipients }).toEqual({
    from: { name: 'Knots', address: 'mail@knots.example' },
    recipients: [address],
  });
  expect(link?.href.split('?')[0]).toBe(`https://knots.example/${page}`);
  return link!.searchParams.get('token')!;
}

describe('a blog that moves to Braid', () => {
  let ada: Person, jose: Person, mei: Person, postId: string;

  it("keeps its slugs, dates, tags, threads and guests' names, and publishes nothing that was hidden", async () => {
    expect(importSummary).toMatch(/^Added 1 user, 3 posts and 2 comments\.[^]*Left out:/);
    await expectPublic(
      `{
        posts { nodes { slug } }
        postBySlug(slug: "the-bowline") {
          publishedAt tags excerpt author { name }
          thread { nodes { body depth guestName author { username } } }
        }
      }`,
      {
        posts: { nodes: [{ slug: 'the-bowline' }] },
        postBySlug: {
          publishedAt: '2019-03-14T09:30:00.000Z',
          tags: ['loops', 'rope'],
          excerpt: 'Tied in a café & never slipped.',
          author: { name: 'José' },
          thread: {
            nodes: [
              { body: 'Does it jam?', depth: 0, guestName: 'A sailor', author: null },
              { body: 'Never.', depth: 1, guestName: null, author: { username: 'jose' } },
            ],
          },
        },
      },
    );
  });

  it('is closed to strangers, and lets in the first admin and those whom she invites', async () => {
    expect(await connect().attempt(signUpField('mei'))).toMatchObject(failedWith('FORBIDDEN', 'invitation'));
    ada = await start(signUpField('ada', firstInvitation));
    await ada.run('inviteUser(email: "mei@example.com")');
    mei = await start(signUpField('mei', await openLink('mei@example.com', /invited/, 'sign-up')));
    expect(await mei.query('{ me { role emailVerified } }')).toMatchObject({
      me: { role: 'MEMBER', emailVerified: true },
    });
  });

  it("has its author verify an address, after an admin's token has let him in", async () => {
    const { userByUsername } = await ada.query<{ userByUsername: { id: string } }>(
      '{ userByUsername(username: "jose") { id } }',
    );
    const issued = await ada.run(`issuePasswordToken(id: "${userByUsername.id}")`, 'token');
    jose = await start(`setPassword(token: "${issued.token}", password: "soon forgotten")`);
    expect(await jose.query('{ me { emailVerified } }')).toMatchObject({ me: { emailVerified: false } });

    await jose.run('requestEmailVerification');
    await connect().run(`verifyEmail(token: "${await openLink('jose@example.com', /Verify/, 'verify-email')}")`);
    expect(await jose.query('{ me { emailVerified } }')).toMatchObject({ me: { emailVerified: true } });
  });

  it('mails him a reset that works once, and tells nobody who has an account', async () => {
    for (const email of ['nobody@example.com', 'jose@example.com']) {
      expect(await connect().mutate(`mutation { requestPasswordReset(email: "${email}") }`)).toEqual({
        requestPasswordReset: true,
      });
    }
    const token = await openLink('jose@example.com', /Reset/, 'reset-password');
    const field = `setPassword(token: "${token}", password: "${PASSWORD}")`;
    const earlier = jose;
    jose = await start(field);
    expect(await earlier.query('{ me { id } }')).toEqual({ me: null });
    expect(await connect().attempt(field)).toMatchObject(failedWith('BAD_CREDENTIALS', 'token'));
    expect(inbox.received.flatMap(({ recipients }) => recipients)).not.toContain('nobody@example.com');
  });

  it('moves him to a new address once that confirms, and tells the old one', async () => {
    await jose.run(`changeEmail(email: "jose@example.org", password: "${PASSWORD}")`);
    const token = await openLink('jose@example.org', /Confirm/, 'confirm-email');
    expect(await connect().attempt(signInField('jose@example.org'))).toMatchObject(failedWith('BAD_CREDENTIALS', null));
    await connect().run(`confirmEmailChange(token: "${token}")`);
    jose = await start(signInField('jose@example.org'));
    expect((await inbox.take('jose@example.com', /has changed/)).text).toContain('jose@example.org');
  });

  it('takes posts only from moderators, from an empty draft to a long essay', async () => {
    expect(await jose.attempt(postField('Too soon'))).toMatchObject(failedWith('FORBIDDEN', null));
    await ada.run(`setRole(id: "${idOf(jose)}", role: MODERATOR)`);
    jose = await refresh(jose);

    postId = (await jose.run('createPost(input: { title: "", body: "", status: DRAFT })', 'post { id }')).post.id;
    expect((await jose.attempt(`publishPost(id: "${postId}")`)).userErrors).toContainEqual(
      expect.objectContaining({ code: 'INVALID' }),
    );
    const body = `Written in Node.js. 東京の桜が咲きました. 서울에서 만나요. ฉันรักภาษาไทย. ${'Splicing takes patience. '.repeat(3_500)}`;
    await jose.mutate(
      `mutation ($input: UpdatePostInput!) { updatePost(id: "${postId}", input: $input) { ${ERRORS} } }`,
      {
        input: { title: 'On splices', body, slug: 'splices' },
      },
    );
    await jose.run(`publishPost(id: "${postId}")`);
    await expectPublic('{ postBySlug(slug: "splices") { id body } }', { postBySlug: { id: postId, body } });
  });

  it('keeps old URLs alive when a slug changes', async () => {
    await jose.run(`updatePost(id: "${postId}", input: { slug: "on-splices" })`);
    await expectPublic('{ postBySlug(slug: "splices") { slug } }', { postBySlug: { slug: 'on-splices' } });
    expect(await ada.attempt(postField('Usurper', 'slug: "splices"'))).toMatchObject(failedWith('TAKEN', 'slug'));
  });

  it.each([
    ['cafe', 'the-bowline'],
    ['cafe\u0301', 'the-bowline'],
    ['Node', 'on-splices'],
    ['東京', 'on-splices'],
    ['서울', 'on-splices'],
    ['ภาษา', 'on-splices'],
  ])('finds %s', (search, slug) =>
    expectPublic(`{ posts(filter: { search: "${search}" }) { nodes { slug } } }`, { posts: { nodes: [{ slug }] } }),
  );

  const THREAD = '{ postBySlug(slug: "on-splices") { thread(first: 100) { nodes { body depth author { name } } } } }';
  const levels = [0, 1, 2, 3, 4, 5].map((depth) => ({ body: `Level ${depth}`, depth }));
  const wholeThread = { postBySlug: { thread: { nodes: [...levels, { body: 'Buy rope!', depth: 0 }] } } };
  let spamId: string;

  it('gives a deep thread in one query, in reading order', async () => {
    const add = async (...comment: [string, string?]) =>
      (await mei.run(commentField(postId, ...comment), 'comment { id }')).comment.id;
    let parentId = await add('Level 0');
    spamId = await add('Buy rope!');
    for (const { body } of levels.slice(1)) parentId = await add(body, parentId);
    await expectPublic(THREAD, wholeThread);
  });

  it('hides an unpublished post and its comments everywhere, and brings them back', async () => {
    const traces = `{
      post(id: "${postId}") { id }
      postBySlug(slug: "splices") { id }
      posts(filter: { search: "Node" }) { totalCount }
      comment(id: "${spamId}") { body }
      user(id: "${idOf(mei)}") { comments { totalCount } }
    }`;
    await expectPublic(traces, {
      comment: { body: 'Buy rope!' },
      posts: { totalCount: 1 },
      user: { comments: { totalCount: 7 } },
    });
    await jose.run(`unpublishPost(id: "${postId}")`);
    const none = {
      post: null,
      postBySlug: null,
      posts: { totalCount: 0 },
      comment: null,
      user: { comments: { totalCount: 0 } },
    };
    await eventually(() => expectPublic(traces, none), SECONDS_LATER);

    await jose.run(`publishPost(id: "${postId}")`);
    await eventually(() => expectPublic(THREAD, wholeThread), SECONDS_LATER);
  });

  it('queues reports for the moderators', async () => {
    const queue = '{ reports { nodes { reason reporter { username } post { slug } comment { body } } } }';
    const { report } = await mei.run(`reportPost(id: "${postId}", reason: "Too long.")`, 'report { id }');
    await ada.run(`reportComment(id: "${spamId}", reason: "Spam.")`);
    const ofPost = { reason: 'Too long.', reporter: { username: 'mei' }, post: { slug: 'on-splices' }, comment: null };
    const ofComment = { reason: 'Spam.', reporter: { username: 'ada' }, comment: { body: 'Buy rope!' } };
    expect(await jose.query(queue)).toMatchObject({ reports: { nodes: [ofPost, ofComment] } });
    await expect(mei.query(queue)).rejects.toThrow(/authoriz|scope/i);

    await jose.run(`resolveReport(id: "${report.id}")`);
    expect(await jose.query(queue)).toMatchObject({ reports: { nodes: [ofComment] } });
  });

  it("stops a suspended account's writes in every service within seconds, and lets them through again", async () => {
    const writes = [
      'updateProfile(input: { bio: "Rope for sale" })',
      `likePost(id: "${postId}")`,
      `updateComment(id: "${spamId}", body: "Buy more rope!")`,
    ];
    for (const write of writes) await mei.run(write);
    await jose.run(`suspendUser(id: "${idOf(mei)}", reason: "Spam.")`);
    for (const write of writes)
      await eventually(() => expect(mei.attempt(write)).rejects.toThrow('suspended'), SECONDS_LATER);

    // Her new token says that she is suspended, and the later event outranks it.
    mei = await refresh(mei);
    expect(await mei.query('{ me { suspensionReason } }')).toMatchObject({ me: { suspensionReason: 'Spam.' } });
    await jose.run(`reinstateUser(id: "${idOf(mei)}")`);
    for (const write of writes) await eventually(() => mei.run(write), SECONDS_LATER);
  });

  it("takes a demoted moderator's rights within seconds, although his token still claims them", async () => {
    await ada.run(`setRole(id: "${idOf(jose)}", role: MEMBER)`);
    await eventually(async () => {
      expect(await jose.attempt(postField('Still here?', 'status: DRAFT'))).toMatchObject(
        failedWith('FORBIDDEN', null),
      );
      await expect(jose.query('{ reports { totalCount } }')).rejects.toThrow(/moderator/i);
    }, SECONDS_LATER);
    expect(await jose.attempt(`deleteComment(id: "${spamId}")`)).toMatchObject({ userErrors: [{ code: 'FORBIDDEN' }] });
    expect(await jose.attempt(`suspendUser(id: "${idOf(mei)}")`)).toMatchObject(failedWith('FORBIDDEN', null));
  });

  it('has written no token and no mail password into its log', async () => {
    const { stdout, stderr } = await stack.halt();
    expect(stderr).toContain('sent a mail');
    const secrets = [
      ...inbox.received.flatMap(({ token }) => token ?? []),
      firstInvitation,
      new URL(inbox.url).password,
    ];
    expect(secrets.filter((secret) => (stdout + stderr).includes(secret))).toEqual([]);
  });
});
