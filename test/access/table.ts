import { randomUUID } from 'node:crypto';
import { eventually } from '@braid/kit/testing';
import { sql } from 'kysely';
import { expect } from 'vitest';
import { userIds } from '../../services/users/src/contracts.js';
import { createRandomToken, hashRandomToken } from '../../services/users/src/secrets/hashing.js';
import { mutate, newComment, newPost, newSession, signInField, signUpField } from '../support/account.js';
import { PASSWORD, postQuery } from '../support/post-query.js';
import type { Scene, SignedIn } from './scene.js';

/**
 * `ok`: all that was selected came. `hidden`: a null or an empty list, with no error. `sign in` and `scope`: refused
 * for want of a token or of a scope. The rest are codes of `userErrors`.
 */
export type Verdict = 'ok' | 'hidden' | 'sign in' | 'scope' | 'FORBIDDEN' | 'NOT_FOUND';
/** For callers in good standing. `verdictFor` works out the others. */
export type Verdicts = Record<'anonymous' | 'member' | 'author' | 'moderator' | 'admin', Verdict>;

export interface Row {
  readonly field: string;
  readonly about?: string;
  readonly verdicts: Verdicts;
  /** Makes what one attempt needs, and gives the field with its arguments and selection. */
  arrange(scene: Scene): string | Promise<string>;
  /** Whether success spoils the caller's account for other rows. */
  readonly spendsCaller?: true;
}

/** The mutations that need a token, and that a suspended account keeps. */
const KEPT_WHEN_SUSPENDED = ['changePassword', 'requestEmailVerification'];

/** Whatever role their token claims, a demoted caller is a member, and a suspended one a member who cannot write. */
export function verdictFor(caller: 'anonymous' | SignedIn, { field, verdicts }: Row, kind: string): Verdict {
  if (caller !== 'demoted' && caller !== 'suspended' && caller !== 'returning') return verdicts[caller];
  // An old token still has its scopes, so it passes the gateway and is refused by the subgraph.
  if (verdicts.member === 'scope') return caller === 'returning' ? 'scope' : 'FORBIDDEN';
  const isWrite = kind === 'mutation' && verdicts.anonymous !== 'ok' && !KEPT_WHEN_SUSPENDED.includes(field);
  return isWrite && caller !== 'demoted' ? 'FORBIDDEN' : verdicts.member;
}

const only = (others: Verdict, exceptions: Partial<Verdicts>): Verdicts => ({
  anonymous: others,
  member: others,
  author: others,
  moderator: others,
  admin: others,
  ...exceptions,
});

const ANYONE = only('ok', {});
const ANY_USER = only('ok', { anonymous: 'sign in' });
const AUTHOR_SEES = only('hidden', { author: 'ok' });
const AUTHOR_AND_ADMIN_SEE = only('hidden', { author: 'ok', admin: 'ok' });
const AUTHOR = only('FORBIDDEN', { anonymous: 'sign in', author: 'ok' });
const AUTHOR_OF_DRAFT = only('NOT_FOUND', { anonymous: 'sign in', author: 'ok' });
const AUTHOR_OR_MODERATOR = only('ok', { anonymous: 'sign in', member: 'FORBIDDEN' });
const AUTHOR_AND_MODERATORS_SEE = only('hidden', { author: 'ok', moderator: 'ok', admin: 'ok' });
const MODERATOR = only('scope', { anonymous: 'sign in', moderator: 'ok', admin: 'ok' });
const ADMIN = only('scope', { anonymous: 'sign in', admin: 'ok' });

const USER = '{ user { id } userErrors { code } }';
const POST = '{ post { id } userErrors { code } }';
const COMMENT = '{ comment { id } userErrors { code } }';
const SESSION = '{ accessToken userErrors { code } }';
const REPORT = '{ report { id } userErrors { code } }';
const INVITATION = '{ email userErrors { code } }';
const DELETED = '{ deletedId userErrors { code } }';

const aPost = async ({ urls, author }: Scene, status?: string) => (await newPost(urls.posts, author, status)).id;
const aComment = ({ urls, author, post }: Scene) => newComment(urls.comments, author, post.id);
const aRefreshToken = async ({ urls, member }: Scene) => (await newSession(urls.users, member)).refreshToken;

/** A user with no password, as an import leaves one. */
async function aStranger({ db }: Scene, role = 'MEMBER'): Promise<string> {
  const id = userIds.create();
  await sql`insert into users.users (id, username, email, name, role)
    values (${id}, ${id}, ${id + '@example.org'}, 'n', ${role})`.execute(db);
  return id;
}

async function aPasswordToken(scene: Scene): Promise<string> {
  const field = `issuePasswordToken(id: "${await aStranger(scene)}") { token }`;
  return (await mutate<{ token: string }>(scene.urls.users, field, scene.admin.token)).token;
}

/** A token as the mail relay stores one. Waiting for real mail would cost half a second for each attempt. */
async function aMailedToken(scene: Scene, purpose: string): Promise<{ token: string; address: string }> {
  const [token, address] = [createRandomToken(), `planted-${randomUUID()}@example.org`];
  const userId = purpose === 'invitation' ? null : await aStranger(scene);
  await sql`insert into users.mailed_tokens (hash, purpose, address, user_id, expires_at)
    values (${hashRandomToken(token)}, ${purpose}, ${address}, ${userId}, now() + interval '1 hour')`.execute(scene.db);
  return { token, address };
}

async function aSuspendedUser(scene: Scene): Promise<string> {
  const id = await aStranger(scene);
  await mutate(scene.urls.users, `suspendUser(id: "${id}", reason: "Spam") { user { id } }`, scene.admin.token);
  return id;
}

async function aReport(scene: Scene): Promise<string> {
  const field = `reportComment(id: "${await aComment(scene)}", reason: "Rude") { report { id } }`;
  return (await mutate<{ report: { id: string } }>(scene.urls.comments, field, scene.member.token)).report.id;
}

/** The slug that a post had before it was renamed, and perhaps unpublished. */
async function anEarlierSlug({ urls, author }: Scene, isUnpublished: boolean): Promise<string> {
  const { id, slug } = await newPost(urls.posts, author);
  const change = (field: string) => mutate(urls.posts, `${field} { post { id } }`, author.token);
  await change(`updatePost(id: "${id}", input: { slug: "${randomUUID()}" })`);
  if (isUnpublished) await change(`unpublishPost(id: "${id}")`);
  return slug;
}

async function aHiddenComment(scene: Scene): Promise<string> {
  const { urls, author } = scene;
  const postId = await aPost(scene);
  const id = await newComment(urls.comments, author, postId);
  await mutate(urls.posts, `unpublishPost(id: "${postId}") { post { id } }`, author.token);
  const read = () => postQuery(urls.comments, `{ comment(id: "${id}") { id } }`);
  await eventually(async () => expect((await read()).data).toEqual({ comment: null }));
  return id;
}

const anAddress = () => `${randomUUID()}@example.org`;

/** `name` is the root field, and after a comma what sets this row apart from its others. */
function row(name: string, verdicts: Verdicts, arrange: Row['arrange'], spendsCaller?: true): Row {
  const [field, about] = name.split(', ');
  return { field: field!, about, verdicts, arrange, spendsCaller };
}

export const QUERIES: Row[] = [
  row('node', ANYONE, (s) => `node(id: "${s.author.id}") { ... on User { name } }`),
  row('node, email', AUTHOR_AND_ADMIN_SEE, (s) => `node(id: "${s.author.id}") { ... on User { email } }`),
  row('me', only('ok', { anonymous: 'hidden' }), () => 'me { email }'),
  row('user', ANYONE, (s) => `user(id: "${s.author.id}") { name }`),
  row('user, email', AUTHOR_AND_ADMIN_SEE, (s) => `user(id: "${s.author.id}") { email }`),
  row('user, emailVerified', AUTHOR_AND_ADMIN_SEE, (s) => `user(id: "${s.author.id}") { emailVerified }`),
  row('user, suspended', AUTHOR_AND_MODERATORS_SEE, (s) => `user(id: "${s.author.id}") { suspended }`),
  row(
    "user, another's suspensionReason",
    only('hidden', { moderator: 'ok', admin: 'ok' }),
    async (s) => `user(id: "${await aSuspendedUser(s)}") { suspensionReason }`,
  ),
  row('suspendedUsers', MODERATOR, () => 'suspendedUsers { totalCount nodes { name suspended } }'),
  row('userByUsername', ANYONE, (s) => `userByUsername(username: "${s.author.username}") { name }`),
  row('users', ANYONE, () => 'users { nodes { name } }'),
  row('users, email', AUTHOR_AND_ADMIN_SEE, (s) => `users(search: "${s.author.username}") { nodes { email } }`),
  row('post', ANYONE, (s) => `post(id: "${s.post.id}") { title }`),
  row('post, a draft', AUTHOR_SEES, (s) => `post(id: "${s.draft.id}") { title }`),
  row(
    "post, its author's drafts",
    AUTHOR_SEES,
    (s) => `post(id: "${s.post.id}") { author { posts(status: DRAFT) { nodes { title } } } }`,
  ),
  row('postBySlug', ANYONE, (s) => `postBySlug(slug: "${s.post.slug}") { title }`),
  row('postBySlug, a draft', AUTHOR_SEES, (s) => `postBySlug(slug: "${s.draft.slug}") { title }`),
  row(
    'postBySlug, an earlier slug',
    ANYONE,
    async (s) => `postBySlug(slug: "${await anEarlierSlug(s, false)}") { slug }`,
  ),
  row(
    'postBySlug, an earlier slug of an unpublished post',
    AUTHOR_SEES,
    async (s) => `postBySlug(slug: "${await anEarlierSlug(s, true)}") { slug }`,
  ),
  row('posts, a search for a draft', only('hidden', {}), async (s) => {
    const field = `createPost(input: { title: "Secret", body: "秘密", status: DRAFT }) { post { id } }`;
    await mutate(s.urls.posts, field, s.author.token);
    return 'posts(filter: { search: "secret or 秘密" }) { nodes { title } }';
  }),
  row('posts', ANYONE, () => 'posts { nodes { title publishedAt } }'),
  row('tags', ANYONE, () => 'tags { name }'),
  row('comment', ANYONE, (s) => `comment(id: "${s.commentId}") { body }`),
  row(
    'comment, its thread',
    ANYONE,
    (s) => `comment(id: "${s.commentId}") { post { thread { nodes { body depth } } } }`,
  ),
  row('reports', MODERATOR, (s) => aReport(s).then(() => 'reports { totalCount nodes { reason reporter { id } } }')),
];

export const MUTATIONS: Row[] = [
  row('signUp', ANYONE, () => `${signUpField()} ${SESSION}`),
  row('signIn', ANYONE, (s) => `${signInField(s.member.username)} ${SESSION}`),
  row('refreshSession', ANYONE, async (s) => `refreshSession(refreshToken: "${await aRefreshToken(s)}") ${SESSION}`),
  row('signOut', ANYONE, async (s) => `signOut(refreshToken: "${await aRefreshToken(s)}")`),
  row('changePassword', ANY_USER, () => `changePassword(current: "${PASSWORD}", new: "another one") ${SESSION}`, true),
  row('updateProfile', ANY_USER, () => `updateProfile(input: { bio: "${Math.random()}" }) ${USER}`),
  row('setAvatar', ANY_USER, () => `setAvatar(file: $file) ${USER}`),
  row('removeAvatar', ANY_USER, () => `removeAvatar ${USER}`),
  row('followUser', ANY_USER, async (s) => `followUser(id: "${await aStranger(s)}") ${USER}`),
  row('unfollowUser', ANY_USER, async (s) => `unfollowUser(id: "${await aStranger(s)}") ${USER}`),
  row('setRole', ADMIN, async (s) => `setRole(id: "${await aStranger(s)}", role: MODERATOR) ${USER}`),
  row(
    'issuePasswordToken',
    ADMIN,
    async (s) => `issuePasswordToken(id: "${await aStranger(s)}") { token userErrors { code } }`,
  ),
  row(
    'issuePasswordToken, for a user with a password',
    ADMIN,
    (s) => `issuePasswordToken(id: "${s.member.id}") { token userErrors { code } }`,
  ),
  row(
    'setPassword',
    ANYONE,
    async (s) => `setPassword(token: "${await aPasswordToken(s)}", password: "${PASSWORD}") ${SESSION}`,
  ),
  row('setPassword, with a mailed token', ANYONE, async (s) => {
    const { token } = await aMailedToken(s, 'password reset');
    return `setPassword(token: "${token}", password: "${PASSWORD}") ${SESSION}`;
  }),
  row('requestPasswordReset', ANYONE, () => `requestPasswordReset(email: "${anAddress()}")`),
  row('requestEmailVerification', ANY_USER, () => `requestEmailVerification ${USER}`),
  row(
    'verifyEmail',
    ANYONE,
    async (s) => `verifyEmail(token: "${(await aMailedToken(s, 'verification')).token}") ${USER}`,
  ),
  row('changeEmail', ANY_USER, () => `changeEmail(email: "${anAddress()}", password: "${PASSWORD}") ${USER}`),
  row(
    'confirmEmailChange',
    ANYONE,
    async (s) => `confirmEmailChange(token: "${(await aMailedToken(s, 'email change')).token}") ${USER}`,
  ),
  row('inviteUser', ADMIN, () => `inviteUser(email: "${anAddress()}") ${INVITATION}`),
  row(
    'revokeInvitation',
    ADMIN,
    async (s) => `revokeInvitation(email: "${(await aMailedToken(s, 'invitation')).address}") ${INVITATION}`,
  ),
  row('suspendUser', MODERATOR, async (s) => `suspendUser(id: "${await aStranger(s)}") ${USER}`),
  row(
    'suspendUser, a moderator',
    { ...MODERATOR, moderator: 'FORBIDDEN' },
    async (s) => `suspendUser(id: "${await aStranger(s, 'MODERATOR')}") ${USER}`,
  ),
  row(
    'suspendUser, an admin',
    { ...MODERATOR, moderator: 'FORBIDDEN', admin: 'FORBIDDEN' },
    (s) => `suspendUser(id: "${s.admin.id}") ${USER}`,
  ),
  row('reinstateUser', MODERATOR, async (s) => `reinstateUser(id: "${await aSuspendedUser(s)}") ${USER}`),
  row('deleteAccount', ANY_USER, () => `deleteAccount(password: "${PASSWORD}") ${DELETED}`, true),

  row('createPost', ANY_USER, () => `createPost(input: { title: "t", body: "b" }) ${POST}`),
  row('updatePost', AUTHOR, async (s) => `updatePost(id: "${await aPost(s)}", input: { title: "t" }) ${POST}`),
  row(
    'updatePost, a draft',
    AUTHOR_OF_DRAFT,
    async (s) => `updatePost(id: "${await aPost(s, 'DRAFT')}", input: { title: "t" }) ${POST}`,
  ),
  row('publishPost', AUTHOR_OF_DRAFT, async (s) => `publishPost(id: "${await aPost(s, 'DRAFT')}") ${POST}`),
  row(
    'updatePost, its slug',
    AUTHOR,
    async (s) => `updatePost(id: "${await aPost(s)}", input: { slug: "${randomUUID()}" }) ${POST}`,
  ),
  row(
    'unpublishPost',
    AUTHOR_OR_MODERATOR,
    async (s) => `unpublishPost(id: "${await aPost(s)}") { userErrors { code } }`,
  ),
  row(
    'unpublishPost, the draft that it gives back',
    { ...AUTHOR_OR_MODERATOR, moderator: 'hidden', admin: 'hidden' },
    async (s) => `unpublishPost(id: "${await aPost(s)}") ${POST}`,
  ),
  row('unpublishPost, a draft', AUTHOR_OF_DRAFT, (s) => `unpublishPost(id: "${s.draft.id}") ${POST}`),
  row('likePost', ANY_USER, async (s) => `likePost(id: "${await aPost(s)}") ${POST}`),
  row('unlikePost', ANY_USER, (s) => `unlikePost(id: "${s.post.id}") ${POST}`),
  row('deletePost', AUTHOR_OR_MODERATOR, async (s) => `deletePost(id: "${await aPost(s)}") ${DELETED}`),
  row('deletePost, a draft', AUTHOR_OF_DRAFT, async (s) => `deletePost(id: "${await aPost(s, 'DRAFT')}") ${DELETED}`),

  row('addComment', ANY_USER, (s) => `addComment(input: { postId: "${s.post.id}", body: "b" }) ${COMMENT}`),
  row('updateComment', AUTHOR, async (s) => `updateComment(id: "${await aComment(s)}", body: "b") ${COMMENT}`),
  row('deleteComment', AUTHOR_OR_MODERATOR, async (s) => `deleteComment(id: "${await aComment(s)}") ${DELETED}`),
  row(
    'deleteComment, on an unpublished post',
    { ...AUTHOR_OR_MODERATOR, member: 'NOT_FOUND' },
    async (s) => `deleteComment(id: "${await aHiddenComment(s)}") ${DELETED}`,
  ),
  row('reportPost', ANY_USER, async (s) => `reportPost(id: "${await aPost(s)}", reason: "Spam") ${REPORT}`),
  row(
    'reportPost, a draft',
    only('NOT_FOUND', { anonymous: 'sign in' }),
    (s) => `reportPost(id: "${s.draft.id}", reason: "Spam") ${REPORT}`,
  ),
  row('reportComment', ANY_USER, async (s) => `reportComment(id: "${await aComment(s)}", reason: "Rude") ${REPORT}`),
  row('resolveReport', MODERATOR, async (s) => `resolveReport(id: "${await aReport(s)}") ${REPORT}`),
];
