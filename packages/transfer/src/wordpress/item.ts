import { hash } from 'node:crypto';
import { isIP } from 'node:net';
import type { Notes } from '../notes.js';
import type { Entry } from '../read/source.js';
import type { XmlElement } from '../read/xml.js';
import type { Authors } from './authors.js';
import { entryOf, Fields, plainText, withoutEmailAddresses } from './fields.js';
import { Thread, type Placed } from './thread.js';

const namesOf = (names: Record<string, string>): ReadonlyMap<string, string> => new Map(Object.entries(names));

const OTHER_TYPES = namesOf({
  page: 'pages',
  attachment: 'attachments',
  nav_menu_item: 'menu items',
  wp_navigation: 'menus',
  revision: 'revisions',
  '': 'items without a type',
});
const DRAFT_STATUSES = namesOf({
  draft: 'drafts',
  private: 'private posts',
  future: 'scheduled posts',
  pending: 'pending posts',
  trash: 'trashed posts',
  '': 'posts without a status',
});
const HIDDEN_COMMENTS = namesOf({
  spam: 'spam comments',
  trash: 'trashed comments',
  'post-trashed': 'trashed comments',
});
const OTHER_COMMENT_TYPES = namesOf({ pingback: 'pingbacks', trackback: 'trackbacks' });
/** WXR 1.0 gives a category no domain, and calls a tag `tag`. */
const TAG_DOMAINS = new Set(['', 'category', 'tag', 'post_tag']);

export interface Site {
  readonly file: string;
  readonly authors: Authors;
  readonly notes: Notes;
}

interface KeptComment {
  readonly id: string;
  readonly comment: Fields;
}

/** Turns an `<item>` into a post and its comments, one child element at a time. */
export class Item {
  readonly #fields: Fields;
  readonly #tags = new Set<string>();
  readonly #earlierSlugs = new Set<string>();
  readonly #thread = new Thread<KeptComment>();
  /** What the item has that Braid has no place for, each with the names that it has. */
  readonly #extras = new Map<string, Set<string>>();
  /** Comments wait only in a file that puts them before the post's id and type. */
  readonly #early: Fields[] = [];
  #comments = 0;
  #keptComments = 0;
  #postId: string | undefined;

  constructor(
    private readonly site: Site,
    line: number,
  ) {
    this.#fields = new Fields(site.file, line);
  }

  *add(element: XmlElement): Generator<Entry> {
    const { name, line, children } = element;
    if (name === 'category') this.#addTerm(element);
    else if (name === 'wp:postmeta') this.#addCustomField(new Fields(this.site.file, line, children));
    else if (name !== 'wp:comment') this.#fields.add(element);
    else {
      this.#early.push(new Fields(this.site.file, line, children));
      if (this.#fields.has('wp:post_type') && this.#fields.id('wp:post_id')) yield* this.#readComments();
    }
  }

  *end(): Generator<Entry> {
    const { notes } = this.site;
    yield* this.#readComments();
    const omission = this.#omission();
    if (omission) {
      // Braid has no place for the others, but the owner may want to move a page by hand.
      notes.add('left out', omission, omission === 'pages' ? [this.#title()] : []);
      return;
    }
    for (const placed of this.#thread.end()) yield this.#commentOf(placed);
    if (this.#fields.get('excerpt:encoded')) this.#addExtra('hand-written excerpts');
    for (const [what, names] of this.#extras) notes.add('left out', what, [...names], names.size || 1);
    yield this.#post();
  }

  /** What to call the item if it is left out. */
  #omission(): string | undefined {
    const type = this.#fields.get('wp:post_type');
    if (type !== 'post') return OTHER_TYPES.get(type) ?? `items of the type "${type}"`;
    // The editor makes one of these each time that it is opened.
    return this.#fields.get('wp:status') === 'auto-draft' ? 'automatic drafts' : undefined;
  }

  #title(): string {
    return plainText(this.#fields.get('title'));
  }

  /** Files that other tools write may give a post no id. */
  #id(): string {
    const fields = this.#fields;
    const id = fields.id('wp:post_id');
    if (id) return id;
    const address = fields.get('guid') || fields.get('link');
    const content = ['title', 'wp:post_date', 'content:encoded'].map((name) => fields.get(name));
    return hash('sha256', JSON.stringify([address, content])).slice(0, 32);
  }

  #post(): Entry {
    const { authors, notes } = this.site;
    const fields = this.#fields;
    const [title, status] = [this.#title(), fields.get('wp:status')];
    const draftKind =
      status !== 'publish'
        ? (DRAFT_STATUSES.get(status) ?? `posts with the status "${status}"`)
        : fields.exact('wp:post_password') !== '' && 'password-protected posts';
    if (draftKind && status !== 'draft') notes.add('drafts', draftKind, [title]);
    if (draftKind && this.#keptComments > 0)
      notes.add('drafts', 'their comments, hidden with them', [], this.#keptComments);

    const date = fields.date('wp:post_date', 'pubDate');
    return entryOf('posts', fields.line, {
      id: this.#id(),
      authorId: authors.ofPost(fields.get('dc:creator'), fields.line),
      title,
      body: fields.get('content:encoded'),
      tags: [...this.#tags],
      slug: fields.get('wp:post_name').replace(/__trashed(-\d+)?$/, ''),
      earlierSlugs: this.#earlierSlugs.size > 0 ? [...this.#earlierSlugs] : undefined,
      status: draftKind ? 'DRAFT' : 'PUBLISHED',
      // A private or protected post has been published, though not to all, and it keeps that date if it goes public.
      publishedAt: status === 'publish' || status === 'private' ? date : undefined,
      createdAt: date,
      updatedAt: fields.date('wp:post_modified'),
    });
  }

  #addTerm({ attributes: { domain = '', nicename = '' }, text }: XmlElement): void {
    const name = plainText(text) || nicename;
    if (TAG_DOMAINS.has(domain)) this.#tags.add(name);
    else this.#addExtra(domain === 'post_format' ? 'post formats' : `terms of the taxonomy "${domain}"`, name);
  }

  #addCustomField(field: Fields): void {
    const key = field.get('wp:meta_key');
    if (key === '_wp_old_slug') this.#earlierSlugs.add(field.get('wp:meta_value'));
    else if (key === '_thumbnail_id') this.#addExtra('featured images');
    // Names that begin with an underscore are the bookkeeping of WordPress and its plugins.
    else if (!key.startsWith('_')) this.#addExtra('custom fields', key);
  }

  #addExtra(what: string, name?: string): void {
    const names = this.#extras.get(what) ?? new Set();
    this.#extras.set(what, name ? names.add(name) : names);
  }

  *#readComments(): Generator<Entry> {
    for (const comment of this.#early.splice(0)) {
      const omission = this.#omission() ? 'comments on items that are left out' : commentOmission(comment);
      if (omission) this.site.notes.add('left out', omission);
      this.#comments++;
      const id = comment.id('wp:comment_id') ?? `#${this.#comments}`;
      const node = { id, parentId: comment.id('wp:comment_parent'), kept: omission ? undefined : { id, comment } };
      for (const placed of this.#thread.add(node)) yield this.#commentOf(placed);
    }
  }

  #commentOf({ kept: { id, comment }, parentId, isMoved }: Placed<KeptComment>): Entry {
    const { authors, notes } = this.site;
    if (isMoved) notes.add('changed', 'replies moved up, as their parent is left out', [`line ${comment.line}`]);
    this.#keptComments++;
    const postId = (this.#postId ??= this.#id());
    const authorId = authors.ofComment(comment.id('wp:comment_user_id'), comment.get('wp:comment_author_email'));
    return entryOf('comments', comment.line, {
      id: `${postId}/${id}`,
      postId,
      parentId: parentId && `${postId}/${parentId}`,
      authorId,
      guestName: authorId ? undefined : guestNameOf(comment),
      body: comment.get('wp:comment_content'),
      createdAt: comment.date('wp:comment_date'),
    });
  }
}

/** What to call a comment if it is left out. Only one that is marked as approved is kept. */
function commentOmission(comment: Fields): string | undefined {
  const [type, approval] = [comment.get('wp:comment_type'), comment.get('wp:comment_approved')];
  if (approval !== '1') return HIDDEN_COMMENTS.get(approval) ?? 'unapproved comments';
  if (type !== '' && type !== 'comment') return OTHER_COMMENT_TYPES.get(type) ?? `comments of the type "${type}"`;
  return comment.get('wp:comment_content') === '' ? 'empty comments' : undefined;
}

/** WordPress shows "Anonymous" for a guest without a name. */
function guestNameOf(comment: Fields): string {
  const words = withoutEmailAddresses(plainText(comment.get('wp:comment_author'))).split(' ');
  return words.filter((word) => !isIP(word.replace(/^[([]|[)\]]$/g, ''))).join(' ') || 'Anonymous';
}
