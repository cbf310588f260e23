import type { RunningGateway } from '@braid/gateway';
import { eventually, openTestBed } from '@braid/kit/testing';
import { grantRole } from '@braid/users';
import { buildClientSchema, getIntrospectionQuery, type GraphQLSchema, type IntrospectionQuery } from 'graphql';
import { sql, type Kysely } from 'kysely';
import { expect } from 'vitest';
import { mutate, newAccount, newComment, newPost, newSession, type Account } from '../support/account.js';
import { startGatewayFor, startServices, type ServiceUrls } from '../support/own-graph.js';
import { postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';

/**
 * `demoted` and `suspended` hold a token from when they were admins. The first is now a member, and the second a
 * suspended moderator. `returning` is a suspended moderator who has signed in since.
 */
export const SIGNED_IN = ['returning', 'suspended', 'demoted', 'member', 'author', 'moderator', 'admin'] as const;
export type SignedIn = (typeof SIGNED_IN)[number];

/** The services behind a caching gateway, a user of each kind, and what the author has written. */
export interface Scene extends Readonly<Record<SignedIn, Account>> {
  readonly gateway: RunningGateway;
  readonly urls: ServiceUrls;
  readonly schema: GraphQLSchema;
  readonly db: Kysely<unknown>;
  readonly post: { id: string; slug: string };
  readonly draft: { id: string; slug: string };
  readonly commentId: string;
  /** Another user of the same kind. */
  enrol(kind: SignedIn): Promise<Account>;
  close(): Promise<void>;
}

export async function openScene(): Promise<Scene> {
  const bed = await openTestBed();
  const mail = await scratchFolder();
  const urls = await startServices(bed, { BRAID_MAIL_DIR: mail.path });
  const db = await bed.database.open('audit', []);
  const gateway = await startGatewayFor(urls, { cache: { enabled: true } });

  async function enrol(kind: SignedIn): Promise<Account> {
    const account = await newAccount(urls.users);
    if (kind === 'member' || kind === 'author') return account;
    await grantRole(bed.database, account.username, kind === 'moderator' ? kind : 'admin');
    const promoted = await newSession(urls.users, account);
    if (kind === 'moderator' || kind === 'admin') return promoted;

    const change = (field: string) => mutate(urls.users, `${field} { user { id } }`, admin.token);
    await change(`setRole(id: "${account.id}", role: ${kind === 'demoted' ? 'MEMBER' : 'MODERATOR'})`);
    if (kind !== 'demoted') await change(`suspendUser(id: "${account.id}")`);
    const waiting = sql`select from users.outbox union all select from posts.inbox union all select from comments.inbox`;
    await eventually(async () => expect((await waiting.execute(db)).rows).toEqual([]));
    return kind === 'returning' ? newSession(urls.users, account) : promoted;
  }

  const admin = await enrol('admin');
  const author = await enrol('author');
  const post = await newPost(urls.posts, author);
  return {
    gateway,
    urls,
    schema: buildClientSchema((await postQuery<IntrospectionQuery>(gateway.url, getIntrospectionQuery())).data),
    db,
    returning: await enrol('returning'),
    suspended: await enrol('suspended'),
    demoted: await enrol('demoted'),
    member: await enrol('member'),
    author,
    moderator: await enrol('moderator'),
    admin,
    post,
    draft: await newPost(urls.posts, author, 'DRAFT'),
    commentId: await newComment(urls.comments, author, post.id),
    enrol,
    close: () => gateway.stop().then(bed.close).then(mail.remove),
  };
}
