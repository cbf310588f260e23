import { PASSWORD, signUp } from '../support/post-query.js';
import { ask, signIn } from './graph.js';

const PNG = Buffer.from(
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==',
  'base64',
);

/** Uses every feature that stores something: passwords, a profile, an avatar, a follow, drafts, edits, likes, threads. */
export async function buildCommunity(url: string): Promise<void> {
  const [ada, bob] = [await signUp(url, 'ada'), await signUp(url, 'bob')];
  const make = async (token: string, call: string, made: string) =>
    (await ask<{ made: { id: string } }>(url, `mutation { ${call} { made: ${made} { id } } }`, token)).made.id;

  const adaId = await make(ada, 'updateProfile(input: { bio: "Line one\\n\\"Zoë\\" \\\\ 😀" })', 'user');
  await make(bob, `followUser(id: "${adaId}")`, 'user');
  await setAvatar(url, ada);

  const post = await make(ada, 'createPost(input: { title: "Knots", body: "On knots", tags: ["b", "a"] })', 'post');
  await make(ada, `updatePost(id: "${post}", input: { body: "On braids" })`, 'post');
  await make(ada, 'createPost(input: { title: "Later", body: "A draft", status: DRAFT })', 'post');
  await make(bob, `likePost(id: "${post}")`, 'post');

  const first = await make(bob, `addComment(input: { postId: "${post}", body: "First" })`, 'comment');
  await make(ada, `addComment(input: { postId: "${post}", parentId: "${first}", body: "A reply" })`, 'comment');
  await make(bob, `addComment(input: { postId: "${post}", body: "Second" })`, 'comment');
  await ask(url, `mutation { deleteComment(id: "${first}") { deletedId } }`, bob);
}

async function setAvatar(url: string, token: string): Promise<void> {
  const query = 'mutation ($file: Upload!) { setAvatar(file: $file) { user { avatarUrl } } }';
  const body = new FormData();
  body.set('operations', JSON.stringify({ query, variables: { file: null } }));
  body.set('map', '{ "0": ["variables.file"] }');
  body.set('0', new Blob([PNG]), 'me.png');
  const headers = { authorization: `Bearer ${token}`, 'apollo-require-preflight': 'true' };
  const reply = await (await fetch(url, { method: 'POST', headers, body })).text();
  if (!reply.includes('/avatars/')) throw new Error(`Could not set an avatar: ${reply}`);
}

const COMMENT = 'id body isDeleted createdAt updatedAt author { id }';
const POST = `id slug title body excerpt tags status version likeCount viewerHasLiked createdAt updatedAt publishedAt
  commentCount comments(first: 3) { totalCount nodes { ${COMMENT} replies(first: 3) { nodes { ${COMMENT} } } } }`;
const USERS = `{ users(first: 5) { totalCount edges { cursor node {
  id username name bio email role createdAt avatarUrl viewerIsFollowing
  followers { totalCount nodes { id } } comments { totalCount }
  posts(first: 3) { totalCount nodes { ${POST} } } drafts: posts(status: DRAFT, first: 3) { nodes { ${POST} } }
} } } }`;

/** All that the community's members can see, each having signed in with their password. */
export async function answersOf(url: string): Promise<Record<string, unknown>> {
  const [ada, bob] = [await signIn(url, 'ada', PASSWORD), await signIn(url, 'bob@example.com', PASSWORD)];
  if (!ada || !bob) throw new Error('A password no longer works.');
  const { avatarUrl } = await ask<{ avatarUrl: string }>(url, '{ me { avatarUrl } }', ada);
  const avatar = await fetch(new URL(avatarUrl, url));
  return {
    asAda: await ask(url, USERS, ada),
    asBob: await ask(url, USERS, bob),
    feed: await ask(url, '{ me { feed { nodes { title } } } }', bob),
    tags: await ask(url, '{ tags { name postCount } }'),
    tagged: await ask(url, '{ posts(filter: { tag: "a" }) { totalCount nodes { title } } }'),
    found: await ask(url, '{ posts(filter: { search: "braid" }) { nodes { title } } }'),
    avatar: [avatar.headers.get('content-type'), Buffer.from(await avatar.arrayBuffer()).toString('base64')],
  };
}
