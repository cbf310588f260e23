import { sql } from 'kysely';
import { userIds } from '../../services/users/src/contracts.js';
import { mutate, newComment, newPost, newSession, signInField, signUpField } from '../support/account.js';
import { PASSWORD } from '../support/post-query.js';
import type { Scene, SignedIn } from './scene.js';

/**
 * `ok`: all that was selected came. `hidden`: a null or an empty list, with no error. `sign in` and `scope`: refused
 * for want of a token or of a scope. The rest are codes of `userErrors`.
 */
export type Verdict = 'ok' | 'hidden' | 'sign in' | 'scope' | 'FORBIDDEN' | 'NOT_FOUND';
export type Verdicts = Record<'anonymous' | SignedIn, Verdict>;

export interface Row {
  readonly field: string;
  readonly about?: string;
  readonly verdicts: Verdicts;
  /** Makes what one attempt needs, and gives the field with its arguments and selection. */
  arrange(scene: Scene): string | Promise<string>;
  /** Whether success spoils the caller's account for other rows. */
  readonly spendsCaller?: true;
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
const ADMIN = only('scope', { anonymous: 'sign in', admin: 'ok' });

const USER = '{ user { id } userErrors { code } }';
const POST = '{ post { id } userErrors { code } }';
const COMMENT = '{ comment { id } userErrors { code } }';
const SESSION = '{ accessToken userErrors { code } }';
const DELETED = '{ deletedId userErrors { code } }';

const aPost = async ({ urls, author }: Scene, status?: string) => (await newPost(urls.posts, author, status)).id;
const aComment = ({ urls, author, post }: Scene) => newComment(urls.comments, author, post.id);
const aRefreshToken = async ({ urls, member }: Scene) => (await newSession(urls.users, member)).refreshToken;

/** A user with no password, as an import leaves one. */
async function aStranger({ db }: Scene): Promise<string> {
  const id = userIds.create();
  await sql`insert into users.users (id, username, email, name) values (${id}, ${id}, ${id + '@example.org'}, 'n')`.execute(
    db,
  );
  return id;
}

async function aPasswordToken(scene: Scene): Promise<string> {
  const field = `issuePasswordToken(id: "${await aStranger(scene)}") { token }`;
  return (await mutate<{ token: string }>(scene.urls.users, field, scene.admin.token)).token;
}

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
  row('posts', ANYONE, () => 'posts { nodes { title publishedAt } }'),
  row('tags', ANYONE, () => 'tags { name }'),
  row('comment', ANYONE, (s) => `comment(id: "${s.commentId}") { body }`),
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
  row('deleteAccount', ANY_USER, () => `deleteAccount(password: "${PASSWORD}") ${DELETED}`, true),

  row('createPost', ANY_USER, () => `createPost(input: { title: "t", body: "b" }) ${POST}`),
  row('updatePost', AUTHOR, async (s) => `updatePost(id: "${await aPost(s)}", input: { title: "t" }) ${POST}`),
  row(
    'updatePost, a draft',
    AUTHOR_OF_DRAFT,
    async (s) => `updatePost(id: "${await aPost(s, 'DRAFT')}", input: { title: "t" }) ${POST}`,
  ),
  row('publishPost', AUTHOR_OF_DRAFT, async (s) => `publishPost(id: "${await aPost(s, 'DRAFT')}") ${POST}`),
  row('likePost', ANY_USER, async (s) => `likePost(id: "${await aPost(s)}") ${POST}`),
  row('unlikePost', ANY_USER, (s) => `unlikePost(id: "${s.post.id}") ${POST}`),
  row('deletePost', AUTHOR_OR_MODERATOR, async (s) => `deletePost(id: "${await aPost(s)}") ${DELETED}`),
  row('deletePost, a draft', AUTHOR_OF_DRAFT, async (s) => `deletePost(id: "${await aPost(s, 'DRAFT')}") ${DELETED}`),

  row('addComment', ANY_USER, (s) => `addComment(input: { postId: "${s.post.id}", body: "b" }) ${COMMENT}`),
  row('updateComment', AUTHOR, async (s) => `updateComment(id: "${await aComment(s)}", body: "b") ${COMMENT}`),
  row('deleteComment', AUTHOR_OR_MODERATOR, async (s) => `deleteComment(id: "${await aComment(s)}") ${DELETED}`),
];
