import { pick, shuffled, type Random } from '../faults/seeded-random.js';
import { newAccount, newComment, newPost, type Account } from '../support/account.js';
import { PASSWORD } from '../support/post-query.js';

const USERS = 3;
const POSTS = 4;
const WORDS = ['rope', 'twine', 'cord'];

const PAGE = '{ totalCount nodes { id title likeCount commentCount author { name } } }';
const PEOPLE = '{ totalCount nodes { name } }';

/** Entities, lists, counts, empty results and private fields. */
export const READS = [
  `post(id: $post) { title body version status tags likeCount commentCount author { name bio } }`,
  `post(id: $post) { viewerHasLiked author { email viewerIsFollowing } comments { totalCount nodes { body author { name } replies { totalCount } } } }`,
  `postBySlug(slug: $slug) { slug title excerpt } first: postBySlug(slug: $firstSlug) { slug } next: postBySlug(slug: $fresh) { id }`,
  `post(id: $post) { thread { totalCount nodes { body depth isDeleted guestName author { name } } } }`,
  `comment(id: $comment) { body depth post { commentCount thread { totalCount nodes { id } } } }`,
  `node(id: $comment) { ... on Comment { body isDeleted post { title } replies { nodes { body } } } }`,
  `posts ${PAGE} tags { name postCount }`,
  `posts(filter: { tag: $word }) ${PAGE}`,
  `posts(filter: { search: $word }) ${PAGE}`,
  `user(id: $author) { followers ${PEOPLE} posts ${PAGE} }`,
  `user(id: $author) { posts(status: DRAFT) ${PAGE} }`,
  `user(id: $user) { name following ${PEOPLE} comments { totalCount nodes { body } } }`,
  `users(search: $word) ${PEOPLE} userByUsername(username: $fresh) { name }`,
  `users ${PEOPLE}`,
  `user(id: $user) { role emailVerified suspended suspensionReason }`,
  `user(id: $commenter) { comments { totalCount nodes { body } } }`,
  `me { email feed ${PAGE} }`,
].map(queryOf);

/** Only a moderator may ask these. They are sent as others too, who must not get what a moderator got. */
export const MODERATORS_READS = [
  `suspendedUsers ${PEOPLE}`,
  `reports { totalCount nodes { reason reporter { name } post { title } comment { body } } }`,
].map(queryOf);

function queryOf(fields: string): string {
  const variables = [...new Set(fields.match(/\$\w+/g))];
  const declared = variables.map((name) => `${name}: ${/slug|word|fresh/i.test(name) ? 'String!' : 'ID!'}`);
  return `query ${declared.length > 0 ? `(${declared})` : ''} { ${fields} }`;
}

interface Post {
  readonly id: string;
  readonly by: Account;
  readonly firstSlug: string;
  slug: string;
  isDraft: boolean;
  comments: { id: string; by: Account }[];
}

export interface Write {
  readonly field: string;
  readonly by?: Account;
  /** Whether it goes on in other services after its reply. */
  readonly cascades?: true;
  did?(made: { id: string; slug: string }): void;
}

/** A few users and posts, so that reads and writes keep meeting. It knows what exists, but no answers. */
export class World {
  users: Account[] = [];
  #posts: Post[] = [];
  #suspended: Account | undefined;
  #reportId: string | undefined;
  #writes = 0;
  readonly #tries = new Map<string, number>();

  constructor(
    private readonly random: Random,
    readonly admin: Account,
  ) {}

  /** Replaces what has been deleted. */
  async replenish(url: string): Promise<void> {
    const { random } = this;
    // The next write ends a suspension, and what a suspended user would write here would be refused.
    if (this.#suspended) return;
    while (this.users.length < USERS) this.users.push(await newAccount(url));
    while (this.#posts.length < POSTS) {
      const [by, isDraft] = [pick(random, this.users), random() < 0.4];
      const post = await newPost(url, by, isDraft ? 'DRAFT' : 'PUBLISHED');
      this.#posts.push({ ...post, firstSlug: post.slug, by, isDraft, comments: [] });
    }
    for (const post of this.#posts.filter(({ isDraft, comments }) => !isDraft && comments.length === 0)) {
      const by = pick(random, this.users);
      post.comments.push({ id: await newComment(url, by, post.id), by });
    }
  }

  /** A write, and the variables that aim `READS` at everything near it. */
  nextStep(): { write: Write; variables: Record<string, string> } {
    const { random } = this;
    const [post, word] = [pick(random, this.#posts), pick(random, WORDS)];
    const user = this.#suspended ?? pick(random, this.users);
    const comment = post.comments.length > 0 ? pick(random, post.comments) : undefined;
    const fresh = `w${this.#writes++}`;
    return {
      write: this.#suspended
        ? this.#moderate(`reinstateUser(id: "${user.id}")`, undefined)
        : this.#leastTried(this.#writesNear(post, user, comment, word, fresh)),
      variables: {
        post: post.id,
        slug: post.slug,
        firstSlug: post.firstSlug,
        commenter: (comment ?? post).by.id,
        author: post.by.id,
        comment: comment?.id ?? post.id,
        user: user.id,
        word,
        fresh,
      },
    };
  }

  /** The kinds of write that were possible at some step, and never chosen. */
  untried(): string[] {
    return [...this.#tries].filter(([, tries]) => tries === 0).map(([kind]) => kind);
  }

  #moderate(field: string, suspended: Account | undefined): Write {
    const did = () => void (this.#suspended = suspended);
    return { by: this.admin, field: `${field} { made: user { id } }`, cascades: true, did };
  }

  /** So that a short run still makes every kind of write. An edit's kind is the field that it changes. */
  #leastTried(writes: Write[]): Write {
    const kindOf = ({ field }: Write) => field.replace(/"[^"]*"/g, '');
    const triesOf = (write: Write) => this.#tries.get(kindOf(write)) ?? 0;
    for (const each of writes) this.#tries.set(kindOf(each), triesOf(each));
    const [write] = shuffled(this.random, writes).sort((a, b) => triesOf(a) - triesOf(b)) as [Write];
    this.#tries.set(kindOf(write), triesOf(write) + 1);
    return write;
  }

  #writesNear(
    post: Post,
    user: Account,
    comment: Post['comments'][number] | undefined,
    word: string,
    fresh: string,
  ): Write[] {
    const [onPost, onComment, onUser] = ['post { id slug }', 'comment { id }', 'user { id }'].map(
      (each) => `{ made: ${each} }`,
    );
    // Searches have the word without its accent.
    const text = `"${word.replace(/[eo]/, '$&\u0301')} ${fresh}"`;
    const renamed: Write['did'] = ({ slug }) => void (post.slug = slug);
    const forget = (isGone: (thing: { id: string; by: Account }) => boolean) => {
      // A report goes with its post, its comment or its reporter.
      this.#reportId = undefined;
      this.#posts = this.#posts.filter((each) => !isGone(each));
      for (const each of this.#posts) each.comments = each.comments.filter((one) => !isGone(one));
    };

    const writes: Write[] = [
      {
        field: `signUp(input: { username: "${fresh}", name: ${text}, email: "${fresh}@example.org", password: "${PASSWORD}" }) ${onUser}`,
      },
      {
        by: pick(this.random, [user, post.by]),
        field: `updateProfile(input: { name: ${text}, bio: ${text} }) ${onUser}`,
      },
      {
        by: post.by,
        field: `createPost(input: { title: ${text}, body: "b", tags: ["${word}"], slug: "${fresh}" }) ${onPost}`,
      },
      { by: post.by, field: `updatePost(id: "${post.id}", input: { title: ${text} }) ${onPost}`, did: renamed },
      { by: post.by, field: `updatePost(id: "${post.id}", input: { body: ${text} }) ${onPost}` },
      { by: post.by, field: `updatePost(id: "${post.id}", input: { tags: ["${word}"] }) ${onPost}` },
      { by: post.by, field: `updatePost(id: "${post.id}", input: { slug: "${fresh}" }) ${onPost}`, did: renamed },
      this.#moderate(`suspendUser(id: "${user.id}", reason: ${text})`, user),
    ];
    const add = (by: Account, field: string, rest?: Partial<Write>) => writes.push({ by, field, ...rest });

    if (this.random() < 0.5)
      add(post.by, `deletePost(id: "${post.id}") { deletedId }`, {
        cascades: true,
        did: () => forget(({ id }) => id === post.id),
      });
    if (this.random() < 0.5) {
      const did = () => {
        this.users = this.users.filter((each) => each !== user);
        forget(({ by }) => by === user);
      };
      add(user, `deleteAccount(password: "${PASSWORD}") { deletedId }`, { cascades: true, did });
    }
    if (user !== post.by)
      for (const verb of ['follow', 'unfollow']) add(user, `${verb}User(id: "${post.by.id}") ${onUser}`);
    if (post.isDraft) {
      add(post.by, `publishPost(id: "${post.id}") ${onPost}`, {
        cascades: true,
        did: () => void (post.isDraft = false),
      });
      return writes;
    }

    add(pick(this.random, [post.by, this.admin]), `unpublishPost(id: "${post.id}") ${onPost}`, {
      cascades: true,
      did: () => void (post.isDraft = true),
    });
    const reported: Write['did'] = ({ id }) => void (this.#reportId = id);
    add(user, `reportPost(id: "${post.id}", reason: ${text}) { made: report { id } }`, { did: reported });
    if (this.#reportId) add(this.admin, `resolveReport(id: "${this.#reportId}") { made: report { id } }`);
    for (const verb of ['like', 'unlike']) add(user, `${verb}Post(id: "${post.id}") ${onPost}`);
    for (const parent of ['', comment ? `parentId: "${comment.id}"` : ''])
      add(user, `addComment(input: { postId: "${post.id}", body: ${text} ${parent} }) ${onComment}`, {
        did: ({ id }) => void post.comments.push({ id, by: user }),
      });
    if (comment) {
      add(user, `reportComment(id: "${comment.id}", reason: ${text}) { made: report { id } }`, { did: reported });
      add(comment.by, `updateComment(id: "${comment.id}", body: ${text}) ${onComment}`);
      add(comment.by, `deleteComment(id: "${comment.id}") { deletedId }`, {
        did: () => forget(({ id }) => id === comment.id),
      });
    }
    return writes;
  }
}
