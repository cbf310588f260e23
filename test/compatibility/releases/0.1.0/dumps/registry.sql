CREATE SCHEMA registry;


CREATE TABLE registry.announcements (
    subgraph text NOT NULL,
    hash text NOT NULL
);


CREATE TABLE registry.migrations (
    name text NOT NULL,
    applied_at timestamp with time zone DEFAULT now() NOT NULL
);


CREATE TABLE registry.schemas (
    hash text NOT NULL,
    sdl text NOT NULL
);


CREATE TABLE registry.tokens (
    name text NOT NULL,
    hash text NOT NULL,
    subgraph text,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL
);


CREATE TABLE registry.usage (
    day integer NOT NULL,
    key text NOT NULL,
    operation_id text NOT NULL,
    operation_name text,
    client_name text,
    client_version text,
    coordinates text[] NOT NULL,
    requests double precision NOT NULL,
    last_seen timestamp(3) with time zone NOT NULL
);


CREATE TABLE registry.versions (
    number integer NOT NULL,
    parent integer,
    supergraph text NOT NULL,
    api text NOT NULL,
    members jsonb NOT NULL,
    action jsonb NOT NULL,
    changes json NOT NULL,
    author text NOT NULL,
    created_at timestamp(3) with time zone DEFAULT now() NOT NULL
);


INSERT INTO registry.announcements VALUES
	('users', 'd1d0c58e4c616d2e53c57c4c6a575b3a4b22297c2960510aaf91ce1858c7fc34'),
	('posts', '039df06b02c0b3e4aacb17a39a5016345a4c61a0cb7ba2a4c1c3fe57de54225c'),
	('comments', '1cb1b43fcabe34eac8ce774456ca97885a487cd010775f841b5a62e04ec7792c');


INSERT INTO registry.migrations VALUES
	('001-registry', '2026-12-21 03:46:21.504376+00');


INSERT INTO registry.schemas VALUES
	('d1d0c58e4c616d2e53c57c4c6a575b3a4b22297c2960510aaf91ce1858c7fc34', 'extend schema
  @link(
    url: "https://specs.apollo.dev/federation/v2.9"
    import: [
      "@key"
      "@shareable"
      "@inaccessible"
      "@authenticated"
      "@requiresScopes"
      "@listSize"
      "@composeDirective"
    ]
  )
  @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
  @composeDirective(name: "@nodeLookup")

"Marks the field that answers `node(id)` for ids with this prefix."
directive @nodeLookup(prefix: String!) on FIELD_DEFINITION

"An instant in RFC 3339 form, in UTC."
scalar DateTime

"A file of a GraphQL multipart request."
scalar Upload

"Ids are opaque, unique across the graph, and tell their type."
interface Node {
  id: ID!
}

"Where a page lies in its list."
type PageInfo @shareable {
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"A refusal that the caller can act on. A mutation that returns one has made none of the change asked for."
type UserError @shareable {
  code: UserErrorCode!
  "The input field at fault, where there is one."
  field: String
  message: String!
}

"Why a mutation was refused."
enum UserErrorCode {
  INVALID
  TAKEN
  NOT_FOUND
  FORBIDDEN
  CONFLICT
  BAD_CREDENTIALS
}

"The result of a delete."
type DeletePayload @shareable {
  deletedId: ID
  userErrors: [UserError!]!
}

type Query {
  "Null for an id that names nothing or that the viewer may not see, whatever is selected."
  node(id: ID!): Node
  "Null when nobody is signed in."
  me: User
  "The user with this id."
  user(id: ID!): User @nodeLookup(prefix: "user_")
  "The user with this username, in any letter case."
  userByUsername(username: String!): User
  "Newest first. The search looks at the start of each word of usernames and names, never at email addresses."
  users(search: String, first: Int, after: String, last: Int, before: String): UserConnection
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
}

type Mutation {
  "Makes an account and signs it in."
  signUp(input: SignUpInput!): SessionPayload
  "Starts a session. After 10 attempts on one account in 5 minutes, it fails with RATE_LIMITED."
  signIn(input: SignInInput!): SessionPayload
  "Spends the token. Spending one twice ends its session."
  refreshSession(refreshToken: String!): SessionPayload
  "Ends the token''s session. False if there was none."
  signOut(refreshToken: String!): Boolean
  "Ends every other session, and replaces the tokens of this one."
  changePassword(current: String!, new: String!): SessionPayload @authenticated
  "Changes the viewer''s name or bio."
  updateProfile(input: UpdateProfileInput!): UserPayload @authenticated
  "A PNG, JPEG or WebP image of at most 2 MB. It replaces the viewer''s avatar."
  setAvatar(file: Upload!): UserPayload @authenticated
  "Removes the viewer''s avatar, if there is one."
  removeAvatar: UserPayload @authenticated
  "Returns the user who is followed. Following twice changes nothing."
  followUser(id: ID!): UserPayload @authenticated
  "Returns the user who is no longer followed."
  unfollowUser(id: ID!): UserPayload @authenticated
  "Admins only."
  setRole(id: ID!, role: Role!): UserPayload @requiresScopes(scopes: [["admin"]])
  "Admins only, and only for a user who has no password, as after an import. It replaces any earlier token."
  issuePasswordToken(id: ID!): PasswordTokenPayload @requiresScopes(scopes: [["admin"]])
  "Spends a token from issuePasswordToken, and signs its user in."
  setPassword(token: String!, password: String!): SessionPayload
  "Takes the account''s posts, comments, likes and follows with it."
  deleteAccount(password: String!): DeletePayload @authenticated
}

"What a user may do."
enum Role {
  "Writes, edits and deletes their own posts and comments."
  MEMBER
  "Also deletes any published post and any comment."
  MODERATOR
  "Also sets roles, issues password tokens and reads email addresses."
  ADMIN
}

"A person with an account."
type User implements Node @key(fields: "id") {
  id: ID!
  "Unique without regard to case."
  username: String!
  name: String!
  bio: String
  "A path on the gateway''s origin. It changes with the image."
  avatarUrl: String
  "Null for all but the user and admins. Unique without regard to case."
  email: String
  role: Role!
  createdAt: DateTime!
  "False when nobody is signed in."
  viewerIsFollowing: Boolean!
  "The newest follower first."
  followers(first: Int, after: String, last: Int, before: String): UserConnection!
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
  "The most recently followed first."
  following(first: Int, after: String, last: Int, before: String): UserConnection!
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
  "What the posts subgraph makes the feed from. Null for all but the user."
  followingIds: [ID!] @inaccessible
}

"A page of users. It holds 20 unless asked, and 100 at most."
type UserConnection {
  edges: [UserEdge!]!
  nodes: [User!]!
  pageInfo: PageInfo!
  "The length of the whole list."
  totalCount: Int!
}

"A user and its place in a list."
type UserEdge {
  cursor: String!
  node: User!
}

input SignUpInput {
  "2 to 40 of A-Z, a-z, 0-9, `.`, `_` and `-`."
  username: String!
  "At most 254 characters."
  email: String!
  "8 to 256 characters."
  password: String!
  "At most 100 characters."
  name: String!
}

input SignInInput {
  "A username or an email address."
  login: String!
  password: String!
}

"An absent field stays as it is; a null bio clears it."
input UpdateProfileInput {
  "At most 100 characters."
  name: String
  "At most 1,000 characters."
  bio: String
}

"A session''s tokens, or why there are none."
type SessionPayload {
  "Send it as `Authorization: Bearer <accessToken>`. It lasts 15 minutes."
  accessToken: String
  "Good for one refreshSession, within 30 days."
  refreshToken: String
  user: User
  userErrors: [UserError!]!
}

"The user after a change, or why there was none."
type UserPayload {
  user: User
  userErrors: [UserError!]!
}

"A token to hand to its user, or why there is none."
type PasswordTokenPayload {
  "Good for one setPassword. It is not shown again."
  token: String
  expiresAt: DateTime
  userErrors: [UserError!]!
}
'),
	('1cb1b43fcabe34eac8ce774456ca97885a487cd010775f841b5a62e04ec7792c', 'extend schema
  @link(
    url: "https://specs.apollo.dev/federation/v2.9"
    import: ["@key", "@shareable", "@authenticated", "@listSize", "@composeDirective"]
  )
  @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
  @composeDirective(name: "@nodeLookup")

"Marks the field that answers `node(id)` for ids with this prefix."
directive @nodeLookup(prefix: String!) on FIELD_DEFINITION

"An instant in RFC 3339 form, in UTC."
scalar DateTime

"Ids are opaque, unique across the graph, and tell their type."
interface Node {
  id: ID!
}

"Where a page lies in its list."
type PageInfo @shareable {
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"A refusal that the caller can act on. A mutation that returns one has made none of the change asked for."
type UserError @shareable {
  code: UserErrorCode!
  "The input field at fault, where there is one."
  field: String
  message: String!
}

"Why a mutation was refused."
enum UserErrorCode {
  INVALID
  TAKEN
  NOT_FOUND
  FORBIDDEN
  CONFLICT
  BAD_CREDENTIALS
}

"The result of a delete."
type DeletePayload @shareable {
  deletedId: ID
  userErrors: [UserError!]!
}

type Query {
  "The comment with this id."
  comment(id: ID!): Comment @nodeLookup(prefix: "comment_")
}

type Mutation {
  "On published posts only."
  addComment(input: AddCommentInput!): CommentPayload @authenticated
  "The author only."
  updateComment(id: ID!, body: String!): CommentPayload @authenticated
  "The author or a moderator."
  deleteComment(id: ID!): DeletePayload @authenticated
}

type Subscription {
  "Each comment on this post as it is added, replies too."
  commentAdded(postId: ID!): Comment
}

type User @key(fields: "id") {
  id: ID!
  "The oldest first."
  comments(first: Int, after: String, last: Int, before: String): CommentConnection
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
}

type Post @key(fields: "id") {
  id: ID!
  "Those that reply to the post itself, the oldest first."
  comments(first: Int, after: String, last: Int, before: String): CommentConnection
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
  "Replies count; deleted comments do not."
  commentCount: Int
}

"A reply to a post, or to another comment on it."
type Comment implements Node @key(fields: "id") {
  id: ID!
  "Empty once deleted."
  body: String!
  "A deleted comment stays, without body or author, only while it has replies."
  isDeleted: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!
  author: User
  post: Post
  "Null for a reply to the post itself."
  parent: Comment
  "The oldest first."
  replies(first: Int, after: String, last: Int, before: String): CommentConnection!
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
}

"A page of comments. It holds 20 unless asked, and 100 at most."
type CommentConnection {
  edges: [CommentEdge!]!
  nodes: [Comment!]!
  pageInfo: PageInfo!
  "The length of the whole list."
  totalCount: Int!
}

"A comment and its place in a list."
type CommentEdge {
  cursor: String!
  node: Comment!
}

input AddCommentInput {
  postId: ID!
  "A comment on the same post."
  parentId: ID
  "At most 10,000 characters."
  body: String!
  "As on CreatePostInput."
  idempotencyKey: String
}

"The comment after a change, or why there was none."
type CommentPayload {
  comment: Comment
  userErrors: [UserError!]!
}
'),
	('039df06b02c0b3e4aacb17a39a5016345a4c61a0cb7ba2a4c1c3fe57de54225c', 'extend schema
  @link(
    url: "https://specs.apollo.dev/federation/v2.9"
    import: ["@key", "@shareable", "@external", "@requires", "@authenticated", "@listSize", "@composeDirective"]
  )
  @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
  @composeDirective(name: "@nodeLookup")

"Marks the field that answers `node(id)` for ids with this prefix."
directive @nodeLookup(prefix: String!) on FIELD_DEFINITION

"An instant in RFC 3339 form, in UTC."
scalar DateTime

"Ids are opaque, unique across the graph, and tell their type."
interface Node {
  id: ID!
}

"Where a page lies in its list."
type PageInfo @shareable {
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"A refusal that the caller can act on. A mutation that returns one has made none of the change asked for."
type UserError @shareable {
  code: UserErrorCode!
  "The input field at fault, where there is one."
  field: String
  message: String!
}

"Why a mutation was refused."
enum UserErrorCode {
  INVALID
  TAKEN
  NOT_FOUND
  FORBIDDEN
  CONFLICT
  BAD_CREDENTIALS
}

"The result of a delete."
type DeletePayload @shareable {
  deletedId: ID
  userErrors: [UserError!]!
}

type Query {
  "The post with this id. A draft is null for all but its author."
  post(id: ID!): Post @nodeLookup(prefix: "post_")
  "The post with this slug. A draft is null for all but its author."
  postBySlug(slug: String!): Post
  "Published posts, the newest first."
  posts(filter: PostFilter, first: Int, after: String, last: Int, before: String): PostConnection
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
  "The most used first: 20 unless asked, and 100 at most."
  tags(first: Int): [Tag!] @listSize(slicingArguments: ["first"], assumedSize: 20, requireOneSlicingArgument: false)
}

type Mutation {
  "Writes a post as the viewer."
  createPost(input: CreatePostInput!): PostPayload @authenticated
  "The author only."
  updatePost(id: ID!, input: UpdatePostInput!): PostPayload @authenticated
  "The author only. Publishing twice changes nothing."
  publishPost(id: ID!): PostPayload @authenticated
  "On published posts only. Liking twice changes nothing."
  likePost(id: ID!): PostPayload @authenticated
  "Takes back the viewer''s like, if there is one."
  unlikePost(id: ID!): PostPayload @authenticated
  "The author or a moderator. Takes the post''s comments with it."
  deletePost(id: ID!): DeletePayload @authenticated
}

type Subscription {
  "Each post as it is published; with a tag, only those that have it."
  postPublished(tag: String): Post
}

type User @key(fields: "id") {
  id: ID!
  followingIds: [ID!] @external
  "The newest first. Drafts are listed for their author alone."
  posts(status: PostStatus = PUBLISHED, first: Int, after: String, last: Int, before: String): PostConnection
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
  "Posts by those whom this user follows. Null for anyone else."
  feed(first: Int, after: String, last: Int, before: String): PostConnection
    @requires(fields: "followingIds")
    @listSize(
      slicingArguments: ["first", "last"]
      sizedFields: ["edges", "nodes"]
      assumedSize: 20
      requireOneSlicingArgument: false
    )
}

"Who can see a post."
enum PostStatus {
  "Its author alone."
  DRAFT
  "Everyone."
  PUBLISHED
}

"An article by one user."
type Post implements Node @key(fields: "id") {
  id: ID!
  "The title and a random suffix. It follows the title while a draft, and never changes once published."
  slug: String!
  title: String!
  body: String!
  "The start of the body on one line, in at most 200 characters."
  excerpt: String!
  "In lower case, in the order that they were given."
  tags: [String!]!
  status: PostStatus!
  "Starts at 1 and rises with each edit."
  version: Int!
  likeCount: Int!
  "False when nobody is signed in."
  viewerHasLiked: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!
  "Null for a draft."
  publishedAt: DateTime
  author: User
}

"A tag that published posts have."
type Tag {
  name: String!
  postCount: Int!
}

"A page of posts. It holds 20 unless asked, and 100 at most."
type PostConnection {
  edges: [PostEdge!]!
  nodes: [Post!]!
  pageInfo: PageInfo!
  "The length of the whole list."
  totalCount: Int!
}

"A post and its place in a list."
type PostEdge {
  cursor: String!
  node: Post!
}

"A post must meet every condition that is given."
input PostFilter {
  authorId: ID
  tag: String
  "Full-text search of title and body."
  search: String
}

input CreatePostInput {
  "At most 200 characters."
  title: String!
  "At most 50,000 characters."
  body: String!
  "At most 10, of at most 40 characters each."
  tags: [String!]
  status: PostStatus = PUBLISHED
  "Sent again by the same user, it returns the first result; with other input, CONFLICT."
  idempotencyKey: String
}

"A field that is absent stays as it is. The limits are those of CreatePostInput."
input UpdatePostInput {
  title: String
  body: String
  "Replaces all the tags. Null clears them."
  tags: [String!]
  "CONFLICT unless the post is at this version."
  expectedVersion: Int
}

"The post after a change, or why there was none."
type PostPayload {
  post: Post
  userErrors: [UserError!]!
}
'),
	('fba30421895448273ba889a341f537b5862cf8d965d055d9f48ee0287d6e8e32', 'input AddCommentInput {
  postId: ID!

  """A comment on the same post."""
  parentId: ID

  """At most 10,000 characters."""
  body: String!

  """As on CreatePostInput."""
  idempotencyKey: String
}

"""A reply to a post, or to another comment on it."""
type Comment implements Node {
  id: ID!

  """Empty once deleted."""
  body: String!

  """
  A deleted comment stays, without body or author, only while it has replies.
  """
  isDeleted: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!
  author: User
  post: Post

  """Null for a reply to the post itself."""
  parent: Comment

  """The oldest first."""
  replies(first: Int, after: String, last: Int, before: String): CommentConnection!
}

"""A page of comments. It holds 20 unless asked, and 100 at most."""
type CommentConnection {
  edges: [CommentEdge!]!
  nodes: [Comment!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A comment and its place in a list."""
type CommentEdge {
  cursor: String!
  node: Comment!
}

"""The comment after a change, or why there was none."""
type CommentPayload {
  comment: Comment
  userErrors: [UserError!]!
}

input CreatePostInput {
  """At most 200 characters."""
  title: String!

  """At most 50,000 characters."""
  body: String!

  """At most 10, of at most 40 characters each."""
  tags: [String!]
  status: PostStatus = PUBLISHED

  """
  Sent again by the same user, it returns the first result; with other input, CONFLICT.
  """
  idempotencyKey: String
}

"""An instant in RFC 3339 form, in UTC."""
scalar DateTime

"""The result of a delete."""
type DeletePayload {
  deletedId: ID
  userErrors: [UserError!]!
}

type Mutation {
  """On published posts only."""
  addComment(input: AddCommentInput!): CommentPayload

  """The author only."""
  updateComment(id: ID!, body: String!): CommentPayload

  """The author or a moderator."""
  deleteComment(id: ID!): DeletePayload

  """Writes a post as the viewer."""
  createPost(input: CreatePostInput!): PostPayload

  """The author only."""
  updatePost(id: ID!, input: UpdatePostInput!): PostPayload

  """The author only. Publishing twice changes nothing."""
  publishPost(id: ID!): PostPayload

  """On published posts only. Liking twice changes nothing."""
  likePost(id: ID!): PostPayload

  """Takes back the viewer''s like, if there is one."""
  unlikePost(id: ID!): PostPayload

  """The author or a moderator. Takes the post''s comments with it."""
  deletePost(id: ID!): DeletePayload

  """Makes an account and signs it in."""
  signUp(input: SignUpInput!): SessionPayload

  """
  Starts a session. After 10 attempts on one account in 5 minutes, it fails with RATE_LIMITED.
  """
  signIn(input: SignInInput!): SessionPayload

  """Spends the token. Spending one twice ends its session."""
  refreshSession(refreshToken: String!): SessionPayload

  """Ends the token''s session. False if there was none."""
  signOut(refreshToken: String!): Boolean

  """Ends every other session, and replaces the tokens of this one."""
  changePassword(current: String!, new: String!): SessionPayload

  """Changes the viewer''s name or bio."""
  updateProfile(input: UpdateProfileInput!): UserPayload

  """
  A PNG, JPEG or WebP image of at most 2 MB. It replaces the viewer''s avatar.
  """
  setAvatar(file: Upload!): UserPayload

  """Removes the viewer''s avatar, if there is one."""
  removeAvatar: UserPayload

  """Returns the user who is followed. Following twice changes nothing."""
  followUser(id: ID!): UserPayload

  """Returns the user who is no longer followed."""
  unfollowUser(id: ID!): UserPayload

  """Admins only."""
  setRole(id: ID!, role: Role!): UserPayload

  """
  Admins only, and only for a user who has no password, as after an import. It replaces any earlier token.
  """
  issuePasswordToken(id: ID!): PasswordTokenPayload

  """Spends a token from issuePasswordToken, and signs its user in."""
  setPassword(token: String!, password: String!): SessionPayload

  """Takes the account''s posts, comments, likes and follows with it."""
  deleteAccount(password: String!): DeletePayload
}

"""Ids are opaque, unique across the graph, and tell their type."""
interface Node {
  id: ID!
}

"""Where a page lies in its list."""
type PageInfo {
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"""A token to hand to its user, or why there is none."""
type PasswordTokenPayload {
  """Good for one setPassword. It is not shown again."""
  token: String
  expiresAt: DateTime
  userErrors: [UserError!]!
}

"""An article by one user."""
type Post implements Node {
  id: ID!

  """Those that reply to the post itself, the oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection

  """Replies count; deleted comments do not."""
  commentCount: Int

  """
  The title and a random suffix. It follows the title while a draft, and never changes once published.
  """
  slug: String!
  title: String!
  body: String!

  """The start of the body on one line, in at most 200 characters."""
  excerpt: String!

  """In lower case, in the order that they were given."""
  tags: [String!]!
  status: PostStatus!

  """Starts at 1 and rises with each edit."""
  version: Int!
  likeCount: Int!

  """False when nobody is signed in."""
  viewerHasLiked: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!

  """Null for a draft."""
  publishedAt: DateTime
  author: User
}

"""A page of posts. It holds 20 unless asked, and 100 at most."""
type PostConnection {
  edges: [PostEdge!]!
  nodes: [Post!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A post and its place in a list."""
type PostEdge {
  cursor: String!
  node: Post!
}

"""A post must meet every condition that is given."""
input PostFilter {
  authorId: ID
  tag: String

  """Full-text search of title and body."""
  search: String
}

"""The post after a change, or why there was none."""
type PostPayload {
  post: Post
  userErrors: [UserError!]!
}

"""Who can see a post."""
enum PostStatus {
  """Its author alone."""
  DRAFT

  """Everyone."""
  PUBLISHED
}

type Query {
  """The comment with this id."""
  comment(id: ID!): Comment

  """The post with this id. A draft is null for all but its author."""
  post(id: ID!): Post

  """The post with this slug. A draft is null for all but its author."""
  postBySlug(slug: String!): Post

  """Published posts, the newest first."""
  posts(filter: PostFilter, first: Int, after: String, last: Int, before: String): PostConnection

  """The most used first: 20 unless asked, and 100 at most."""
  tags(first: Int): [Tag!]

  """
  Null for an id that names nothing or that the viewer may not see, whatever is selected.
  """
  node(id: ID!): Node

  """Null when nobody is signed in."""
  me: User

  """The user with this id."""
  user(id: ID!): User

  """The user with this username, in any letter case."""
  userByUsername(username: String!): User

  """
  Newest first. The search looks at the start of each word of usernames and names, never at email addresses.
  """
  users(search: String, first: Int, after: String, last: Int, before: String): UserConnection
}

"""What a user may do."""
enum Role {
  """Writes, edits and deletes their own posts and comments."""
  MEMBER

  """Also deletes any published post and any comment."""
  MODERATOR

  """Also sets roles, issues password tokens and reads email addresses."""
  ADMIN
}

"""A session''s tokens, or why there are none."""
type SessionPayload {
  """Send it as `Authorization: Bearer <accessToken>`. It lasts 15 minutes."""
  accessToken: String

  """Good for one refreshSession, within 30 days."""
  refreshToken: String
  user: User
  userErrors: [UserError!]!
}

input SignInInput {
  """A username or an email address."""
  login: String!
  password: String!
}

input SignUpInput {
  """2 to 40 of A-Z, a-z, 0-9, `.`, `_` and `-`."""
  username: String!

  """At most 254 characters."""
  email: String!

  """8 to 256 characters."""
  password: String!

  """At most 100 characters."""
  name: String!
}

type Subscription {
  """Each comment on this post as it is added, replies too."""
  commentAdded(postId: ID!): Comment

  """Each post as it is published; with a tag, only those that have it."""
  postPublished(tag: String): Post
}

"""A tag that published posts have."""
type Tag {
  name: String!
  postCount: Int!
}

"""
A field that is absent stays as it is. The limits are those of CreatePostInput.
"""
input UpdatePostInput {
  title: String
  body: String

  """Replaces all the tags. Null clears them."""
  tags: [String!]

  """CONFLICT unless the post is at this version."""
  expectedVersion: Int
}

"""An absent field stays as it is; a null bio clears it."""
input UpdateProfileInput {
  """At most 100 characters."""
  name: String

  """At most 1,000 characters."""
  bio: String
}

"""A file of a GraphQL multipart request."""
scalar Upload

"""A person with an account."""
type User implements Node {
  id: ID!

  """The oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection

  """The newest first. Drafts are listed for their author alone."""
  posts(status: PostStatus = PUBLISHED, first: Int, after: String, last: Int, before: String): PostConnection

  """Posts by those whom this user follows. Null for anyone else."""
  feed(first: Int, after: String, last: Int, before: String): PostConnection

  """Unique without regard to case."""
  username: String!
  name: String!
  bio: String

  """A path on the gateway''s origin. It changes with the image."""
  avatarUrl: String

  """Null for all but the user and admins. Unique without regard to case."""
  email: String
  role: Role!
  createdAt: DateTime!

  """False when nobody is signed in."""
  viewerIsFollowing: Boolean!

  """The newest follower first."""
  followers(first: Int, after: String, last: Int, before: String): UserConnection!

  """The most recently followed first."""
  following(first: Int, after: String, last: Int, before: String): UserConnection!
}

"""A page of users. It holds 20 unless asked, and 100 at most."""
type UserConnection {
  edges: [UserEdge!]!
  nodes: [User!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A user and its place in a list."""
type UserEdge {
  cursor: String!
  node: User!
}

"""
A refusal that the caller can act on. A mutation that returns one has made none of the change asked for.
"""
type UserError {
  code: UserErrorCode!

  """The input field at fault, where there is one."""
  field: String
  message: String!
}

"""Why a mutation was refused."""
enum UserErrorCode {
  INVALID
  TAKEN
  NOT_FOUND
  FORBIDDEN
  CONFLICT
  BAD_CREDENTIALS
}

"""The user after a change, or why there was none."""
type UserPayload {
  user: User
  userErrors: [UserError!]!
}'),
	('3ff778ba55e381b855f07d6f248995c946c8dabfb2a0527bacc5f6acef5d54f0', 'schema
  @link(url: "https://specs.apollo.dev/link/v1.0")
  @link(url: "https://specs.apollo.dev/join/v0.5", for: EXECUTION)
  @link(url: "https://specs.apollo.dev/authenticated/v0.1", for: SECURITY)
  @link(url: "https://specs.apollo.dev/cost/v0.1", import: ["@listSize"])
  @link(url: "https://specs.apollo.dev/inaccessible/v0.2", for: SECURITY)
  @link(url: "https://specs.apollo.dev/requiresScopes/v0.1", for: SECURITY)
  @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
{
  query: Query
  mutation: Mutation
  subscription: Subscription
}

directive @authenticated on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM

directive @cost(weight: Int!) on ARGUMENT_DEFINITION | ENUM | FIELD_DEFINITION | INPUT_FIELD_DEFINITION | OBJECT | SCALAR

directive @inaccessible on FIELD_DEFINITION | OBJECT | INTERFACE | UNION | ARGUMENT_DEFINITION | SCALAR | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION

directive @join__directive(graphs: [join__Graph!], name: String!, args: join__DirectiveArguments) repeatable on SCHEMA | OBJECT | INTERFACE | FIELD_DEFINITION

directive @join__enumValue(graph: join__Graph!) repeatable on ENUM_VALUE

directive @join__field(graph: join__Graph, requires: join__FieldSet, provides: join__FieldSet, type: String, external: Boolean, override: String, usedOverridden: Boolean, overrideLabel: String, contextArguments: [join__ContextArgument!]) repeatable on FIELD_DEFINITION | INPUT_FIELD_DEFINITION

directive @join__graph(name: String!, url: String!) on ENUM_VALUE

directive @join__implements(graph: join__Graph!, interface: String!) repeatable on OBJECT | INTERFACE

directive @join__type(graph: join__Graph!, key: join__FieldSet, extension: Boolean! = false, resolvable: Boolean! = true, isInterfaceObject: Boolean! = false) repeatable on OBJECT | INTERFACE | UNION | ENUM | INPUT_OBJECT | SCALAR

directive @join__unionMember(graph: join__Graph!, member: String!) repeatable on UNION

directive @link(url: String, as: String, for: link__Purpose, import: [link__Import]) repeatable on SCHEMA

directive @listSize(assumedSize: Int, slicingArguments: [String!], sizedFields: [String!], requireOneSlicingArgument: Boolean = true) on FIELD_DEFINITION

"""Marks the field that answers `node(id)` for ids with this prefix."""
directive @nodeLookup(prefix: String!) on FIELD_DEFINITION

directive @requiresScopes(scopes: [[requiresScopes__Scope!]!]!) on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM

input AddCommentInput
  @join__type(graph: COMMENTS)
{
  postId: ID!

  """A comment on the same post."""
  parentId: ID

  """At most 10,000 characters."""
  body: String!

  """As on CreatePostInput."""
  idempotencyKey: String
}

"""A reply to a post, or to another comment on it."""
type Comment implements Node
  @join__implements(graph: COMMENTS, interface: "Node")
  @join__type(graph: COMMENTS, key: "id")
{
  id: ID!

  """Empty once deleted."""
  body: String!

  """
  A deleted comment stays, without body or author, only while it has replies.
  """
  isDeleted: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!
  author: User
  post: Post

  """Null for a reply to the post itself."""
  parent: Comment

  """The oldest first."""
  replies(first: Int, after: String, last: Int, before: String): CommentConnection! @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)
}

"""A page of comments. It holds 20 unless asked, and 100 at most."""
type CommentConnection
  @join__type(graph: COMMENTS)
{
  edges: [CommentEdge!]!
  nodes: [Comment!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A comment and its place in a list."""
type CommentEdge
  @join__type(graph: COMMENTS)
{
  cursor: String!
  node: Comment!
}

"""The comment after a change, or why there was none."""
type CommentPayload
  @join__type(graph: COMMENTS)
{
  comment: Comment
  userErrors: [UserError!]!
}

input CreatePostInput
  @join__type(graph: POSTS)
{
  """At most 200 characters."""
  title: String!

  """At most 50,000 characters."""
  body: String!

  """At most 10, of at most 40 characters each."""
  tags: [String!]
  status: PostStatus = PUBLISHED

  """
  Sent again by the same user, it returns the first result; with other input, CONFLICT.
  """
  idempotencyKey: String
}

"""An instant in RFC 3339 form, in UTC."""
scalar DateTime
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)

"""The result of a delete."""
type DeletePayload
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  deletedId: ID
  userErrors: [UserError!]!
}

input join__ContextArgument {
  name: String!
  type: String!
  context: String!
  selection: join__FieldValue!
}

scalar join__DirectiveArguments

scalar join__FieldSet

scalar join__FieldValue

enum join__Graph {
  COMMENTS @join__graph(name: "comments", url: "local:comments")
  POSTS @join__graph(name: "posts", url: "local:posts")
  USERS @join__graph(name: "users", url: "local:users")
}

scalar link__Import

enum link__Purpose {
  """
  `SECURITY` features provide metadata necessary to securely resolve fields.
  """
  SECURITY

  """
  `EXECUTION` features provide metadata necessary for operation execution.
  """
  EXECUTION
}

type Mutation
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  """On published posts only."""
  addComment(input: AddCommentInput!): CommentPayload @join__field(graph: COMMENTS) @authenticated

  """The author only."""
  updateComment(id: ID!, body: String!): CommentPayload @join__field(graph: COMMENTS) @authenticated

  """The author or a moderator."""
  deleteComment(id: ID!): DeletePayload @join__field(graph: COMMENTS) @authenticated

  """Writes a post as the viewer."""
  createPost(input: CreatePostInput!): PostPayload @join__field(graph: POSTS) @authenticated

  """The author only."""
  updatePost(id: ID!, input: UpdatePostInput!): PostPayload @join__field(graph: POSTS) @authenticated

  """The author only. Publishing twice changes nothing."""
  publishPost(id: ID!): PostPayload @join__field(graph: POSTS) @authenticated

  """On published posts only. Liking twice changes nothing."""
  likePost(id: ID!): PostPayload @join__field(graph: POSTS) @authenticated

  """Takes back the viewer''s like, if there is one."""
  unlikePost(id: ID!): PostPayload @join__field(graph: POSTS) @authenticated

  """The author or a moderator. Takes the post''s comments with it."""
  deletePost(id: ID!): DeletePayload @join__field(graph: POSTS) @authenticated

  """Makes an account and signs it in."""
  signUp(input: SignUpInput!): SessionPayload @join__field(graph: USERS)

  """
  Starts a session. After 10 attempts on one account in 5 minutes, it fails with RATE_LIMITED.
  """
  signIn(input: SignInInput!): SessionPayload @join__field(graph: USERS)

  """Spends the token. Spending one twice ends its session."""
  refreshSession(refreshToken: String!): SessionPayload @join__field(graph: USERS)

  """Ends the token''s session. False if there was none."""
  signOut(refreshToken: String!): Boolean @join__field(graph: USERS)

  """Ends every other session, and replaces the tokens of this one."""
  changePassword(current: String!, new: String!): SessionPayload @join__field(graph: USERS) @authenticated

  """Changes the viewer''s name or bio."""
  updateProfile(input: UpdateProfileInput!): UserPayload @join__field(graph: USERS) @authenticated

  """
  A PNG, JPEG or WebP image of at most 2 MB. It replaces the viewer''s avatar.
  """
  setAvatar(file: Upload!): UserPayload @join__field(graph: USERS) @authenticated

  """Removes the viewer''s avatar, if there is one."""
  removeAvatar: UserPayload @join__field(graph: USERS) @authenticated

  """Returns the user who is followed. Following twice changes nothing."""
  followUser(id: ID!): UserPayload @join__field(graph: USERS) @authenticated

  """Returns the user who is no longer followed."""
  unfollowUser(id: ID!): UserPayload @join__field(graph: USERS) @authenticated

  """Admins only."""
  setRole(id: ID!, role: Role!): UserPayload @join__field(graph: USERS) @requiresScopes(scopes: [["admin"]])

  """
  Admins only, and only for a user who has no password, as after an import. It replaces any earlier token.
  """
  issuePasswordToken(id: ID!): PasswordTokenPayload @join__field(graph: USERS) @requiresScopes(scopes: [["admin"]])

  """Spends a token from issuePasswordToken, and signs its user in."""
  setPassword(token: String!, password: String!): SessionPayload @join__field(graph: USERS)

  """Takes the account''s posts, comments, likes and follows with it."""
  deleteAccount(password: String!): DeletePayload @join__field(graph: USERS) @authenticated
}

"""Ids are opaque, unique across the graph, and tell their type."""
interface Node
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  id: ID!
}

"""Where a page lies in its list."""
type PageInfo
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"""A token to hand to its user, or why there is none."""
type PasswordTokenPayload
  @join__type(graph: USERS)
{
  """Good for one setPassword. It is not shown again."""
  token: String
  expiresAt: DateTime
  userErrors: [UserError!]!
}

"""An article by one user."""
type Post implements Node
  @join__implements(graph: POSTS, interface: "Node")
  @join__type(graph: COMMENTS, key: "id")
  @join__type(graph: POSTS, key: "id")
{
  id: ID!

  """Those that reply to the post itself, the oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection @join__field(graph: COMMENTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """Replies count; deleted comments do not."""
  commentCount: Int @join__field(graph: COMMENTS)

  """
  The title and a random suffix. It follows the title while a draft, and never changes once published.
  """
  slug: String! @join__field(graph: POSTS)
  title: String! @join__field(graph: POSTS)
  body: String! @join__field(graph: POSTS)

  """The start of the body on one line, in at most 200 characters."""
  excerpt: String! @join__field(graph: POSTS)

  """In lower case, in the order that they were given."""
  tags: [String!]! @join__field(graph: POSTS)
  status: PostStatus! @join__field(graph: POSTS)

  """Starts at 1 and rises with each edit."""
  version: Int! @join__field(graph: POSTS)
  likeCount: Int! @join__field(graph: POSTS)

  """False when nobody is signed in."""
  viewerHasLiked: Boolean! @join__field(graph: POSTS)
  createdAt: DateTime! @join__field(graph: POSTS)
  updatedAt: DateTime! @join__field(graph: POSTS)

  """Null for a draft."""
  publishedAt: DateTime @join__field(graph: POSTS)
  author: User @join__field(graph: POSTS)
}

"""A page of posts. It holds 20 unless asked, and 100 at most."""
type PostConnection
  @join__type(graph: POSTS)
{
  edges: [PostEdge!]!
  nodes: [Post!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A post and its place in a list."""
type PostEdge
  @join__type(graph: POSTS)
{
  cursor: String!
  node: Post!
}

"""A post must meet every condition that is given."""
input PostFilter
  @join__type(graph: POSTS)
{
  authorId: ID
  tag: String

  """Full-text search of title and body."""
  search: String
}

"""The post after a change, or why there was none."""
type PostPayload
  @join__type(graph: POSTS)
{
  post: Post
  userErrors: [UserError!]!
}

"""Who can see a post."""
enum PostStatus
  @join__type(graph: POSTS)
{
  """Its author alone."""
  DRAFT @join__enumValue(graph: POSTS)

  """Everyone."""
  PUBLISHED @join__enumValue(graph: POSTS)
}

type Query
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  """The comment with this id."""
  comment(id: ID!): Comment @join__field(graph: COMMENTS) @nodeLookup(prefix: "comment_")

  """The post with this id. A draft is null for all but its author."""
  post(id: ID!): Post @join__field(graph: POSTS) @nodeLookup(prefix: "post_")

  """The post with this slug. A draft is null for all but its author."""
  postBySlug(slug: String!): Post @join__field(graph: POSTS)

  """Published posts, the newest first."""
  posts(filter: PostFilter, first: Int, after: String, last: Int, before: String): PostConnection @join__field(graph: POSTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """The most used first: 20 unless asked, and 100 at most."""
  tags(first: Int): [Tag!] @join__field(graph: POSTS) @listSize(slicingArguments: ["first"], assumedSize: 20, requireOneSlicingArgument: false)

  """
  Null for an id that names nothing or that the viewer may not see, whatever is selected.
  """
  node(id: ID!): Node @join__field(graph: USERS)

  """Null when nobody is signed in."""
  me: User @join__field(graph: USERS)

  """The user with this id."""
  user(id: ID!): User @join__field(graph: USERS) @nodeLookup(prefix: "user_")

  """The user with this username, in any letter case."""
  userByUsername(username: String!): User @join__field(graph: USERS)

  """
  Newest first. The search looks at the start of each word of usernames and names, never at email addresses.
  """
  users(search: String, first: Int, after: String, last: Int, before: String): UserConnection @join__field(graph: USERS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)
}

scalar requiresScopes__Scope

"""What a user may do."""
enum Role
  @join__type(graph: USERS)
{
  """Writes, edits and deletes their own posts and comments."""
  MEMBER @join__enumValue(graph: USERS)

  """Also deletes any published post and any comment."""
  MODERATOR @join__enumValue(graph: USERS)

  """Also sets roles, issues password tokens and reads email addresses."""
  ADMIN @join__enumValue(graph: USERS)
}

"""A session''s tokens, or why there are none."""
type SessionPayload
  @join__type(graph: USERS)
{
  """Send it as `Authorization: Bearer <accessToken>`. It lasts 15 minutes."""
  accessToken: String

  """Good for one refreshSession, within 30 days."""
  refreshToken: String
  user: User
  userErrors: [UserError!]!
}

input SignInInput
  @join__type(graph: USERS)
{
  """A username or an email address."""
  login: String!
  password: String!
}

input SignUpInput
  @join__type(graph: USERS)
{
  """2 to 40 of A-Z, a-z, 0-9, `.`, `_` and `-`."""
  username: String!

  """At most 254 characters."""
  email: String!

  """8 to 256 characters."""
  password: String!

  """At most 100 characters."""
  name: String!
}

type Subscription
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
{
  """Each comment on this post as it is added, replies too."""
  commentAdded(postId: ID!): Comment @join__field(graph: COMMENTS)

  """Each post as it is published; with a tag, only those that have it."""
  postPublished(tag: String): Post @join__field(graph: POSTS)
}

"""A tag that published posts have."""
type Tag
  @join__type(graph: POSTS)
{
  name: String!
  postCount: Int!
}

"""
A field that is absent stays as it is. The limits are those of CreatePostInput.
"""
input UpdatePostInput
  @join__type(graph: POSTS)
{
  title: String
  body: String

  """Replaces all the tags. Null clears them."""
  tags: [String!]

  """CONFLICT unless the post is at this version."""
  expectedVersion: Int
}

"""An absent field stays as it is; a null bio clears it."""
input UpdateProfileInput
  @join__type(graph: USERS)
{
  """At most 100 characters."""
  name: String

  """At most 1,000 characters."""
  bio: String
}

"""A file of a GraphQL multipart request."""
scalar Upload
  @join__type(graph: USERS)

"""A person with an account."""
type User implements Node
  @join__implements(graph: USERS, interface: "Node")
  @join__type(graph: COMMENTS, key: "id")
  @join__type(graph: POSTS, key: "id")
  @join__type(graph: USERS, key: "id")
{
  id: ID!

  """The oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection @join__field(graph: COMMENTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """
  What the posts subgraph makes the feed from. Null for all but the user.
  """
  followingIds: [ID!] @inaccessible @join__field(graph: POSTS, external: true) @join__field(graph: USERS)

  """The newest first. Drafts are listed for their author alone."""
  posts(status: PostStatus = PUBLISHED, first: Int, after: String, last: Int, before: String): PostConnection @join__field(graph: POSTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """Posts by those whom this user follows. Null for anyone else."""
  feed(first: Int, after: String, last: Int, before: String): PostConnection @join__field(graph: POSTS, requires: "followingIds") @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """Unique without regard to case."""
  username: String! @join__field(graph: USERS)
  name: String! @join__field(graph: USERS)
  bio: String @join__field(graph: USERS)

  """A path on the gateway''s origin. It changes with the image."""
  avatarUrl: String @join__field(graph: USERS)

  """Null for all but the user and admins. Unique without regard to case."""
  email: String @join__field(graph: USERS)
  role: Role! @join__field(graph: USERS)
  createdAt: DateTime! @join__field(graph: USERS)

  """False when nobody is signed in."""
  viewerIsFollowing: Boolean! @join__field(graph: USERS)

  """The newest follower first."""
  followers(first: Int, after: String, last: Int, before: String): UserConnection! @join__field(graph: USERS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """The most recently followed first."""
  following(first: Int, after: String, last: Int, before: String): UserConnection! @join__field(graph: USERS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)
}

"""A page of users. It holds 20 unless asked, and 100 at most."""
type UserConnection
  @join__type(graph: USERS)
{
  edges: [UserEdge!]!
  nodes: [User!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A user and its place in a list."""
type UserEdge
  @join__type(graph: USERS)
{
  cursor: String!
  node: User!
}

"""
A refusal that the caller can act on. A mutation that returns one has made none of the change asked for.
"""
type UserError
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  code: UserErrorCode!

  """The input field at fault, where there is one."""
  field: String
  message: String!
}

"""Why a mutation was refused."""
enum UserErrorCode
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  INVALID @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  TAKEN @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  NOT_FOUND @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  FORBIDDEN @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  CONFLICT @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  BAD_CREDENTIALS @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
}

"""The user after a change, or why there was none."""
type UserPayload
  @join__type(graph: USERS)
{
  user: User
  userErrors: [UserError!]!
}'),
	('8904fa4d2033ffac121ef0d43a625ca0ecd93823c459f3c60f0e264d39305e9e', 'input AddCommentInput {
  postId: ID!

  """A comment on the same post."""
  parentId: ID

  """At most 10,000 characters."""
  body: String!

  """As on CreatePostInput."""
  idempotencyKey: String
}

"""A reply to a post, or to another comment on it."""
type Comment implements Node {
  id: ID!

  """Empty once deleted."""
  body: String!

  """
  A deleted comment stays, without body or author, only while it has replies.
  """
  isDeleted: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!
  author: User
  post: Post

  """Null for a reply to the post itself."""
  parent: Comment

  """The oldest first."""
  replies(first: Int, after: String, last: Int, before: String): CommentConnection!
}

"""A page of comments. It holds 20 unless asked, and 100 at most."""
type CommentConnection {
  edges: [CommentEdge!]!
  nodes: [Comment!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A comment and its place in a list."""
type CommentEdge {
  cursor: String!
  node: Comment!
}

"""The comment after a change, or why there was none."""
type CommentPayload {
  comment: Comment
  userErrors: [UserError!]!
}

input CreatePostInput {
  """At most 200 characters."""
  title: String!

  """At most 50,000 characters."""
  body: String!

  """At most 10, of at most 40 characters each."""
  tags: [String!]
  status: PostStatus = PUBLISHED

  """
  Sent again by the same user, it returns the first result; with other input, CONFLICT.
  """
  idempotencyKey: String
}

"""An instant in RFC 3339 form, in UTC."""
scalar DateTime

"""The result of a delete."""
type DeletePayload {
  deletedId: ID
  userErrors: [UserError!]!
}

type Mutation {
  """On published posts only."""
  addComment(input: AddCommentInput!): CommentPayload

  """The author only."""
  updateComment(id: ID!, body: String!): CommentPayload

  """The author or a moderator."""
  deleteComment(id: ID!): DeletePayload

  """Writes a post as the viewer."""
  createPost(input: CreatePostInput!): PostPayload

  """The author only."""
  updatePost(id: ID!, input: UpdatePostInput!): PostPayload

  """The author only. Publishing twice changes nothing."""
  publishPost(id: ID!): PostPayload

  """On published posts only. Liking twice changes nothing."""
  likePost(id: ID!): PostPayload

  """Takes back the viewer''s like, if there is one."""
  unlikePost(id: ID!): PostPayload

  """The author or a moderator. Takes the post''s comments with it."""
  deletePost(id: ID!): DeletePayload

  """Makes an account and signs it in."""
  signUp(input: SignUpInput!): SessionPayload

  """
  Starts a session. After 10 attempts on one account in 5 minutes, it fails with RATE_LIMITED.
  """
  signIn(input: SignInInput!): SessionPayload

  """Spends the token. Spending one twice ends its session."""
  refreshSession(refreshToken: String!): SessionPayload

  """Ends the token''s session. False if there was none."""
  signOut(refreshToken: String!): Boolean

  """Ends every other session, and replaces the tokens of this one."""
  changePassword(current: String!, new: String!): SessionPayload

  """Changes the viewer''s name or bio."""
  updateProfile(input: UpdateProfileInput!): UserPayload

  """
  A PNG, JPEG or WebP image of at most 2 MB. It replaces the viewer''s avatar.
  """
  setAvatar(file: Upload!): UserPayload

  """Removes the viewer''s avatar, if there is one."""
  removeAvatar: UserPayload

  """Returns the user who is followed. Following twice changes nothing."""
  followUser(id: ID!): UserPayload

  """Returns the user who is no longer followed."""
  unfollowUser(id: ID!): UserPayload

  """Admins only."""
  setRole(id: ID!, role: Role!): UserPayload

  """
  Admins only, and only for a user who has no password, as after an import. It replaces any earlier token.
  """
  issuePasswordToken(id: ID!): PasswordTokenPayload

  """Spends a token from issuePasswordToken, and signs its user in."""
  setPassword(token: String!, password: String!): SessionPayload

  """Takes the account''s posts, comments, likes and follows with it."""
  deleteAccount(password: String!): DeletePayload
}

"""Ids are opaque, unique across the graph, and tell their type."""
interface Node {
  id: ID!
}

"""Where a page lies in its list."""
type PageInfo {
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"""A token to hand to its user, or why there is none."""
type PasswordTokenPayload {
  """Good for one setPassword. It is not shown again."""
  token: String
  expiresAt: DateTime
  userErrors: [UserError!]!
}

"""An article by one user."""
type Post implements Node {
  id: ID!

  """Those that reply to the post itself, the oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection

  """Replies count; deleted comments do not."""
  commentCount: Int

  """
  The title and a random suffix. It follows the title while a draft, and never changes once published.
  """
  slug: String!
  title: String!
  body: String!

  """The start of the body on one line, in at most 200 characters."""
  excerpt: String!

  """In lower case, in the order that they were given."""
  tags: [String!]!
  status: PostStatus!

  """Starts at 1 and rises with each edit."""
  version: Int!
  likeCount: Int!

  """False when nobody is signed in."""
  viewerHasLiked: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!

  """Null for a draft."""
  publishedAt: DateTime
  author: User
}

"""A page of posts. It holds 20 unless asked, and 100 at most."""
type PostConnection {
  edges: [PostEdge!]!
  nodes: [Post!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A post and its place in a list."""
type PostEdge {
  cursor: String!
  node: Post!
}

"""A post must meet every condition that is given."""
input PostFilter {
  authorId: ID
  tag: String

  """Full-text search of title and body."""
  search: String
}

"""The post after a change, or why there was none."""
type PostPayload {
  post: Post
  userErrors: [UserError!]!
}

"""Who can see a post."""
enum PostStatus {
  """Its author alone."""
  DRAFT

  """Everyone."""
  PUBLISHED
}

type Query {
  """The comment with this id."""
  comment(id: ID!): Comment

  """The post with this id. A draft is null for all but its author."""
  post(id: ID!): Post

  """The post with this slug. A draft is null for all but its author."""
  postBySlug(slug: String!): Post

  """Published posts, the newest first."""
  posts(filter: PostFilter, first: Int, after: String, last: Int, before: String): PostConnection

  """The most used first: 20 unless asked, and 100 at most."""
  tags(first: Int): [Tag!]
  stars: Int

  """
  Null for an id that names nothing or that the viewer may not see, whatever is selected.
  """
  node(id: ID!): Node

  """Null when nobody is signed in."""
  me: User

  """The user with this id."""
  user(id: ID!): User

  """The user with this username, in any letter case."""
  userByUsername(username: String!): User

  """
  Newest first. The search looks at the start of each word of usernames and names, never at email addresses.
  """
  users(search: String, first: Int, after: String, last: Int, before: String): UserConnection
}

"""What a user may do."""
enum Role {
  """Writes, edits and deletes their own posts and comments."""
  MEMBER

  """Also deletes any published post and any comment."""
  MODERATOR

  """Also sets roles, issues password tokens and reads email addresses."""
  ADMIN
}

"""A session''s tokens, or why there are none."""
type SessionPayload {
  """Send it as `Authorization: Bearer <accessToken>`. It lasts 15 minutes."""
  accessToken: String

  """Good for one refreshSession, within 30 days."""
  refreshToken: String
  user: User
  userErrors: [UserError!]!
}

input SignInInput {
  """A username or an email address."""
  login: String!
  password: String!
}

input SignUpInput {
  """2 to 40 of A-Z, a-z, 0-9, `.`, `_` and `-`."""
  username: String!

  """At most 254 characters."""
  email: String!

  """8 to 256 characters."""
  password: String!

  """At most 100 characters."""
  name: String!
}

type Subscription {
  """Each comment on this post as it is added, replies too."""
  commentAdded(postId: ID!): Comment

  """Each post as it is published; with a tag, only those that have it."""
  postPublished(tag: String): Post
}

"""A tag that published posts have."""
type Tag {
  name: String!
  postCount: Int!
}

"""
A field that is absent stays as it is. The limits are those of CreatePostInput.
"""
input UpdatePostInput {
  title: String
  body: String

  """Replaces all the tags. Null clears them."""
  tags: [String!]

  """CONFLICT unless the post is at this version."""
  expectedVersion: Int
}

"""An absent field stays as it is; a null bio clears it."""
input UpdateProfileInput {
  """At most 100 characters."""
  name: String

  """At most 1,000 characters."""
  bio: String
}

"""A file of a GraphQL multipart request."""
scalar Upload

"""A person with an account."""
type User implements Node {
  id: ID!

  """The oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection

  """The newest first. Drafts are listed for their author alone."""
  posts(status: PostStatus = PUBLISHED, first: Int, after: String, last: Int, before: String): PostConnection

  """Posts by those whom this user follows. Null for anyone else."""
  feed(first: Int, after: String, last: Int, before: String): PostConnection

  """Unique without regard to case."""
  username: String!
  name: String!
  bio: String

  """A path on the gateway''s origin. It changes with the image."""
  avatarUrl: String

  """Null for all but the user and admins. Unique without regard to case."""
  email: String
  role: Role!
  createdAt: DateTime!

  """False when nobody is signed in."""
  viewerIsFollowing: Boolean!

  """The newest follower first."""
  followers(first: Int, after: String, last: Int, before: String): UserConnection!

  """The most recently followed first."""
  following(first: Int, after: String, last: Int, before: String): UserConnection!
}

"""A page of users. It holds 20 unless asked, and 100 at most."""
type UserConnection {
  edges: [UserEdge!]!
  nodes: [User!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A user and its place in a list."""
type UserEdge {
  cursor: String!
  node: User!
}

"""
A refusal that the caller can act on. A mutation that returns one has made none of the change asked for.
"""
type UserError {
  code: UserErrorCode!

  """The input field at fault, where there is one."""
  field: String
  message: String!
}

"""Why a mutation was refused."""
enum UserErrorCode {
  INVALID
  TAKEN
  NOT_FOUND
  FORBIDDEN
  CONFLICT
  BAD_CREDENTIALS
}

"""The user after a change, or why there was none."""
type UserPayload {
  user: User
  userErrors: [UserError!]!
}'),
	('71149f42b320df57c46078779c17cba01324ed6c83cc9d5d54484b4d340596a6', 'schema
  @link(url: "https://specs.apollo.dev/link/v1.0")
  @link(url: "https://specs.apollo.dev/join/v0.5", for: EXECUTION)
  @link(url: "https://specs.apollo.dev/authenticated/v0.1", for: SECURITY)
  @link(url: "https://specs.apollo.dev/cost/v0.1", import: ["@listSize"])
  @link(url: "https://specs.apollo.dev/inaccessible/v0.2", for: SECURITY)
  @link(url: "https://specs.apollo.dev/requiresScopes/v0.1", for: SECURITY)
  @link(url: "https://braid.example/specs/node/v1.0", import: ["@nodeLookup"])
{
  query: Query
  mutation: Mutation
  subscription: Subscription
}

directive @authenticated on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM

directive @cost(weight: Int!) on ARGUMENT_DEFINITION | ENUM | FIELD_DEFINITION | INPUT_FIELD_DEFINITION | OBJECT | SCALAR

directive @inaccessible on FIELD_DEFINITION | OBJECT | INTERFACE | UNION | ARGUMENT_DEFINITION | SCALAR | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION

directive @join__directive(graphs: [join__Graph!], name: String!, args: join__DirectiveArguments) repeatable on SCHEMA | OBJECT | INTERFACE | FIELD_DEFINITION

directive @join__enumValue(graph: join__Graph!) repeatable on ENUM_VALUE

directive @join__field(graph: join__Graph, requires: join__FieldSet, provides: join__FieldSet, type: String, external: Boolean, override: String, usedOverridden: Boolean, overrideLabel: String, contextArguments: [join__ContextArgument!]) repeatable on FIELD_DEFINITION | INPUT_FIELD_DEFINITION

directive @join__graph(name: String!, url: String!) on ENUM_VALUE

directive @join__implements(graph: join__Graph!, interface: String!) repeatable on OBJECT | INTERFACE

directive @join__type(graph: join__Graph!, key: join__FieldSet, extension: Boolean! = false, resolvable: Boolean! = true, isInterfaceObject: Boolean! = false) repeatable on OBJECT | INTERFACE | UNION | ENUM | INPUT_OBJECT | SCALAR

directive @join__unionMember(graph: join__Graph!, member: String!) repeatable on UNION

directive @link(url: String, as: String, for: link__Purpose, import: [link__Import]) repeatable on SCHEMA

directive @listSize(assumedSize: Int, slicingArguments: [String!], sizedFields: [String!], requireOneSlicingArgument: Boolean = true) on FIELD_DEFINITION

"""Marks the field that answers `node(id)` for ids with this prefix."""
directive @nodeLookup(prefix: String!) on FIELD_DEFINITION

directive @requiresScopes(scopes: [[requiresScopes__Scope!]!]!) on FIELD_DEFINITION | OBJECT | INTERFACE | SCALAR | ENUM

input AddCommentInput
  @join__type(graph: COMMENTS)
{
  postId: ID!

  """A comment on the same post."""
  parentId: ID

  """At most 10,000 characters."""
  body: String!

  """As on CreatePostInput."""
  idempotencyKey: String
}

"""A reply to a post, or to another comment on it."""
type Comment implements Node
  @join__implements(graph: COMMENTS, interface: "Node")
  @join__type(graph: COMMENTS, key: "id")
{
  id: ID!

  """Empty once deleted."""
  body: String!

  """
  A deleted comment stays, without body or author, only while it has replies.
  """
  isDeleted: Boolean!
  createdAt: DateTime!
  updatedAt: DateTime!
  author: User
  post: Post

  """Null for a reply to the post itself."""
  parent: Comment

  """The oldest first."""
  replies(first: Int, after: String, last: Int, before: String): CommentConnection! @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)
}

"""A page of comments. It holds 20 unless asked, and 100 at most."""
type CommentConnection
  @join__type(graph: COMMENTS)
{
  edges: [CommentEdge!]!
  nodes: [Comment!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A comment and its place in a list."""
type CommentEdge
  @join__type(graph: COMMENTS)
{
  cursor: String!
  node: Comment!
}

"""The comment after a change, or why there was none."""
type CommentPayload
  @join__type(graph: COMMENTS)
{
  comment: Comment
  userErrors: [UserError!]!
}

input CreatePostInput
  @join__type(graph: POSTS)
{
  """At most 200 characters."""
  title: String!

  """At most 50,000 characters."""
  body: String!

  """At most 10, of at most 40 characters each."""
  tags: [String!]
  status: PostStatus = PUBLISHED

  """
  Sent again by the same user, it returns the first result; with other input, CONFLICT.
  """
  idempotencyKey: String
}

"""An instant in RFC 3339 form, in UTC."""
scalar DateTime
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)

"""The result of a delete."""
type DeletePayload
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  deletedId: ID
  userErrors: [UserError!]!
}

input join__ContextArgument {
  name: String!
  type: String!
  context: String!
  selection: join__FieldValue!
}

scalar join__DirectiveArguments

scalar join__FieldSet

scalar join__FieldValue

enum join__Graph {
  COMMENTS @join__graph(name: "comments", url: "local:comments")
  POSTS @join__graph(name: "posts", url: "local:posts")
  REVIEWS @join__graph(name: "reviews", url: "http://127.0.0.1:41781")
  USERS @join__graph(name: "users", url: "local:users")
}

scalar link__Import

enum link__Purpose {
  """
  `SECURITY` features provide metadata necessary to securely resolve fields.
  """
  SECURITY

  """
  `EXECUTION` features provide metadata necessary for operation execution.
  """
  EXECUTION
}

type Mutation
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  """On published posts only."""
  addComment(input: AddCommentInput!): CommentPayload @join__field(graph: COMMENTS) @authenticated

  """The author only."""
  updateComment(id: ID!, body: String!): CommentPayload @join__field(graph: COMMENTS) @authenticated

  """The author or a moderator."""
  deleteComment(id: ID!): DeletePayload @join__field(graph: COMMENTS) @authenticated

  """Writes a post as the viewer."""
  createPost(input: CreatePostInput!): PostPayload @join__field(graph: POSTS) @authenticated

  """The author only."""
  updatePost(id: ID!, input: UpdatePostInput!): PostPayload @join__field(graph: POSTS) @authenticated

  """The author only. Publishing twice changes nothing."""
  publishPost(id: ID!): PostPayload @join__field(graph: POSTS) @authenticated

  """On published posts only. Liking twice changes nothing."""
  likePost(id: ID!): PostPayload @join__field(graph: POSTS) @authenticated

  """Takes back the viewer''s like, if there is one."""
  unlikePost(id: ID!): PostPayload @join__field(graph: POSTS) @authenticated

  """The author or a moderator. Takes the post''s comments with it."""
  deletePost(id: ID!): DeletePayload @join__field(graph: POSTS) @authenticated

  """Makes an account and signs it in."""
  signUp(input: SignUpInput!): SessionPayload @join__field(graph: USERS)

  """
  Starts a session. After 10 attempts on one account in 5 minutes, it fails with RATE_LIMITED.
  """
  signIn(input: SignInInput!): SessionPayload @join__field(graph: USERS)

  """Spends the token. Spending one twice ends its session."""
  refreshSession(refreshToken: String!): SessionPayload @join__field(graph: USERS)

  """Ends the token''s session. False if there was none."""
  signOut(refreshToken: String!): Boolean @join__field(graph: USERS)

  """Ends every other session, and replaces the tokens of this one."""
  changePassword(current: String!, new: String!): SessionPayload @join__field(graph: USERS) @authenticated

  """Changes the viewer''s name or bio."""
  updateProfile(input: UpdateProfileInput!): UserPayload @join__field(graph: USERS) @authenticated

  """
  A PNG, JPEG or WebP image of at most 2 MB. It replaces the viewer''s avatar.
  """
  setAvatar(file: Upload!): UserPayload @join__field(graph: USERS) @authenticated

  """Removes the viewer''s avatar, if there is one."""
  removeAvatar: UserPayload @join__field(graph: USERS) @authenticated

  """Returns the user who is followed. Following twice changes nothing."""
  followUser(id: ID!): UserPayload @join__field(graph: USERS) @authenticated

  """Returns the user who is no longer followed."""
  unfollowUser(id: ID!): UserPayload @join__field(graph: USERS) @authenticated

  """Admins only."""
  setRole(id: ID!, role: Role!): UserPayload @join__field(graph: USERS) @requiresScopes(scopes: [["admin"]])

  """
  Admins only, and only for a user who has no password, as after an import. It replaces any earlier token.
  """
  issuePasswordToken(id: ID!): PasswordTokenPayload @join__field(graph: USERS) @requiresScopes(scopes: [["admin"]])

  """Spends a token from issuePasswordToken, and signs its user in."""
  setPassword(token: String!, password: String!): SessionPayload @join__field(graph: USERS)

  """Takes the account''s posts, comments, likes and follows with it."""
  deleteAccount(password: String!): DeletePayload @join__field(graph: USERS) @authenticated
}

"""Ids are opaque, unique across the graph, and tell their type."""
interface Node
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  id: ID!
}

"""Where a page lies in its list."""
type PageInfo
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  hasNextPage: Boolean!
  hasPreviousPage: Boolean!
  startCursor: String
  endCursor: String
}

"""A token to hand to its user, or why there is none."""
type PasswordTokenPayload
  @join__type(graph: USERS)
{
  """Good for one setPassword. It is not shown again."""
  token: String
  expiresAt: DateTime
  userErrors: [UserError!]!
}

"""An article by one user."""
type Post implements Node
  @join__implements(graph: POSTS, interface: "Node")
  @join__type(graph: COMMENTS, key: "id")
  @join__type(graph: POSTS, key: "id")
{
  id: ID!

  """Those that reply to the post itself, the oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection @join__field(graph: COMMENTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """Replies count; deleted comments do not."""
  commentCount: Int @join__field(graph: COMMENTS)

  """
  The title and a random suffix. It follows the title while a draft, and never changes once published.
  """
  slug: String! @join__field(graph: POSTS)
  title: String! @join__field(graph: POSTS)
  body: String! @join__field(graph: POSTS)

  """The start of the body on one line, in at most 200 characters."""
  excerpt: String! @join__field(graph: POSTS)

  """In lower case, in the order that they were given."""
  tags: [String!]! @join__field(graph: POSTS)
  status: PostStatus! @join__field(graph: POSTS)

  """Starts at 1 and rises with each edit."""
  version: Int! @join__field(graph: POSTS)
  likeCount: Int! @join__field(graph: POSTS)

  """False when nobody is signed in."""
  viewerHasLiked: Boolean! @join__field(graph: POSTS)
  createdAt: DateTime! @join__field(graph: POSTS)
  updatedAt: DateTime! @join__field(graph: POSTS)

  """Null for a draft."""
  publishedAt: DateTime @join__field(graph: POSTS)
  author: User @join__field(graph: POSTS)
}

"""A page of posts. It holds 20 unless asked, and 100 at most."""
type PostConnection
  @join__type(graph: POSTS)
{
  edges: [PostEdge!]!
  nodes: [Post!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A post and its place in a list."""
type PostEdge
  @join__type(graph: POSTS)
{
  cursor: String!
  node: Post!
}

"""A post must meet every condition that is given."""
input PostFilter
  @join__type(graph: POSTS)
{
  authorId: ID
  tag: String

  """Full-text search of title and body."""
  search: String
}

"""The post after a change, or why there was none."""
type PostPayload
  @join__type(graph: POSTS)
{
  post: Post
  userErrors: [UserError!]!
}

"""Who can see a post."""
enum PostStatus
  @join__type(graph: POSTS)
{
  """Its author alone."""
  DRAFT @join__enumValue(graph: POSTS)

  """Everyone."""
  PUBLISHED @join__enumValue(graph: POSTS)
}

type Query
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: REVIEWS)
  @join__type(graph: USERS)
{
  """The comment with this id."""
  comment(id: ID!): Comment @join__field(graph: COMMENTS) @nodeLookup(prefix: "comment_")

  """The post with this id. A draft is null for all but its author."""
  post(id: ID!): Post @join__field(graph: POSTS) @nodeLookup(prefix: "post_")

  """The post with this slug. A draft is null for all but its author."""
  postBySlug(slug: String!): Post @join__field(graph: POSTS)

  """Published posts, the newest first."""
  posts(filter: PostFilter, first: Int, after: String, last: Int, before: String): PostConnection @join__field(graph: POSTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """The most used first: 20 unless asked, and 100 at most."""
  tags(first: Int): [Tag!] @join__field(graph: POSTS) @listSize(slicingArguments: ["first"], assumedSize: 20, requireOneSlicingArgument: false)
  stars: Int @join__field(graph: REVIEWS)

  """
  Null for an id that names nothing or that the viewer may not see, whatever is selected.
  """
  node(id: ID!): Node @join__field(graph: USERS)

  """Null when nobody is signed in."""
  me: User @join__field(graph: USERS)

  """The user with this id."""
  user(id: ID!): User @join__field(graph: USERS) @nodeLookup(prefix: "user_")

  """The user with this username, in any letter case."""
  userByUsername(username: String!): User @join__field(graph: USERS)

  """
  Newest first. The search looks at the start of each word of usernames and names, never at email addresses.
  """
  users(search: String, first: Int, after: String, last: Int, before: String): UserConnection @join__field(graph: USERS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)
}

scalar requiresScopes__Scope

"""What a user may do."""
enum Role
  @join__type(graph: USERS)
{
  """Writes, edits and deletes their own posts and comments."""
  MEMBER @join__enumValue(graph: USERS)

  """Also deletes any published post and any comment."""
  MODERATOR @join__enumValue(graph: USERS)

  """Also sets roles, issues password tokens and reads email addresses."""
  ADMIN @join__enumValue(graph: USERS)
}

"""A session''s tokens, or why there are none."""
type SessionPayload
  @join__type(graph: USERS)
{
  """Send it as `Authorization: Bearer <accessToken>`. It lasts 15 minutes."""
  accessToken: String

  """Good for one refreshSession, within 30 days."""
  refreshToken: String
  user: User
  userErrors: [UserError!]!
}

input SignInInput
  @join__type(graph: USERS)
{
  """A username or an email address."""
  login: String!
  password: String!
}

input SignUpInput
  @join__type(graph: USERS)
{
  """2 to 40 of A-Z, a-z, 0-9, `.`, `_` and `-`."""
  username: String!

  """At most 254 characters."""
  email: String!

  """8 to 256 characters."""
  password: String!

  """At most 100 characters."""
  name: String!
}

type Subscription
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
{
  """Each comment on this post as it is added, replies too."""
  commentAdded(postId: ID!): Comment @join__field(graph: COMMENTS)

  """Each post as it is published; with a tag, only those that have it."""
  postPublished(tag: String): Post @join__field(graph: POSTS)
}

"""A tag that published posts have."""
type Tag
  @join__type(graph: POSTS)
{
  name: String!
  postCount: Int!
}

"""
A field that is absent stays as it is. The limits are those of CreatePostInput.
"""
input UpdatePostInput
  @join__type(graph: POSTS)
{
  title: String
  body: String

  """Replaces all the tags. Null clears them."""
  tags: [String!]

  """CONFLICT unless the post is at this version."""
  expectedVersion: Int
}

"""An absent field stays as it is; a null bio clears it."""
input UpdateProfileInput
  @join__type(graph: USERS)
{
  """At most 100 characters."""
  name: String

  """At most 1,000 characters."""
  bio: String
}

"""A file of a GraphQL multipart request."""
scalar Upload
  @join__type(graph: USERS)

"""A person with an account."""
type User implements Node
  @join__implements(graph: USERS, interface: "Node")
  @join__type(graph: COMMENTS, key: "id")
  @join__type(graph: POSTS, key: "id")
  @join__type(graph: USERS, key: "id")
{
  id: ID!

  """The oldest first."""
  comments(first: Int, after: String, last: Int, before: String): CommentConnection @join__field(graph: COMMENTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """
  What the posts subgraph makes the feed from. Null for all but the user.
  """
  followingIds: [ID!] @inaccessible @join__field(graph: POSTS, external: true) @join__field(graph: USERS)

  """The newest first. Drafts are listed for their author alone."""
  posts(status: PostStatus = PUBLISHED, first: Int, after: String, last: Int, before: String): PostConnection @join__field(graph: POSTS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """Posts by those whom this user follows. Null for anyone else."""
  feed(first: Int, after: String, last: Int, before: String): PostConnection @join__field(graph: POSTS, requires: "followingIds") @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """Unique without regard to case."""
  username: String! @join__field(graph: USERS)
  name: String! @join__field(graph: USERS)
  bio: String @join__field(graph: USERS)

  """A path on the gateway''s origin. It changes with the image."""
  avatarUrl: String @join__field(graph: USERS)

  """Null for all but the user and admins. Unique without regard to case."""
  email: String @join__field(graph: USERS)
  role: Role! @join__field(graph: USERS)
  createdAt: DateTime! @join__field(graph: USERS)

  """False when nobody is signed in."""
  viewerIsFollowing: Boolean! @join__field(graph: USERS)

  """The newest follower first."""
  followers(first: Int, after: String, last: Int, before: String): UserConnection! @join__field(graph: USERS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)

  """The most recently followed first."""
  following(first: Int, after: String, last: Int, before: String): UserConnection! @join__field(graph: USERS) @listSize(slicingArguments: ["first", "last"], sizedFields: ["edges", "nodes"], assumedSize: 20, requireOneSlicingArgument: false)
}

"""A page of users. It holds 20 unless asked, and 100 at most."""
type UserConnection
  @join__type(graph: USERS)
{
  edges: [UserEdge!]!
  nodes: [User!]!
  pageInfo: PageInfo!

  """The length of the whole list."""
  totalCount: Int!
}

"""A user and its place in a list."""
type UserEdge
  @join__type(graph: USERS)
{
  cursor: String!
  node: User!
}

"""
A refusal that the caller can act on. A mutation that returns one has made none of the change asked for.
"""
type UserError
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  code: UserErrorCode!

  """The input field at fault, where there is one."""
  field: String
  message: String!
}

"""Why a mutation was refused."""
enum UserErrorCode
  @join__type(graph: COMMENTS)
  @join__type(graph: POSTS)
  @join__type(graph: USERS)
{
  INVALID @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  TAKEN @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  NOT_FOUND @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  FORBIDDEN @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  CONFLICT @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
  BAD_CREDENTIALS @join__enumValue(graph: COMMENTS) @join__enumValue(graph: POSTS) @join__enumValue(graph: USERS)
}

"""The user after a change, or why there was none."""
type UserPayload
  @join__type(graph: USERS)
{
  user: User
  userErrors: [UserError!]!
}'),
	('bcc03bef74e29eced289e81fb1981019fd054e0da67cacfbc6c48c782f85963d', 'type Query { stars: Int }');


INSERT INTO registry.tokens VALUES
	('reviews-ci', 'c2ab5cf09f992bb9cc0d5b87464cd66cacfa378dcdaa3b32869bb39c7646c72a', 'reviews', '2026-12-21 03:46:23.252+00');


INSERT INTO registry.usage VALUES
	(20808, '450315623b6b3cd552c5bf5afd34b0841571aa531da81b054b4bcc56af8f9301', '3566e3197e628612fa3f876a68a432bd', 'Lookup', NULL, NULL, '{ID,Post,Post.id,Query,Query.postBySlug,Query.postBySlug(slug:),String}', 1, '2026-12-21 03:46:24.82+00'),
	(20808, '4b5fb6c93160a1104bc953077b8a4a84216148b96c666da281564c323f50b995', 'ca6911f3a7fee300b2729455dfc0f146', NULL, NULL, NULL, '{ID,Query,Query.userByUsername,Query.userByUsername(username:),String,User,User.id}', 1, '2026-12-21 03:46:26.838+00'),
	(20808, '79bc0457190222fc59a7486a5be8a3c883b23d71e2a86eba8675a5dfcff4786f', '017722989f80dc38dc36039365bbb64a', NULL, NULL, NULL, '{CreatePostInput,CreatePostInput.body,CreatePostInput.idempotencyKey,CreatePostInput.title,ID,Mutation,Mutation.createPost,Mutation.createPost(input:),Post,Post.id,PostPayload,PostPayload.post,PostPayload.userErrors,String,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:26.838+00'),
	(20808, '8a85ae81867478819a1c5a75f8fb0efa41bef66eeca24e92e1364730097a778f', 'd98b8e2b1f4289781ab2833d3025886b', NULL, NULL, NULL, '{AddCommentInput,AddCommentInput.body,AddCommentInput.idempotencyKey,AddCommentInput.postId,Comment,Comment.id,CommentPayload,CommentPayload.comment,CommentPayload.userErrors,ID,Mutation,Mutation.addComment,Mutation.addComment(input:),String,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:26.838+00'),
	(20808, 'a858590ee6f09329f12efe7a69a19662595e8bc9e20988809184e48aeebb3dca', 'c79e5b62e38b960804b7c5446d545c4b', NULL, NULL, NULL, '{Mutation,Mutation.signIn,Mutation.signIn(input:),SessionPayload,SessionPayload.accessToken,SessionPayload.refreshToken,SessionPayload.userErrors,SignInInput,SignInInput.login,SignInInput.password,String,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:26.838+00'),
	(20808, 'b98215908f4dfd0945118422af49c584dc131e2eb62cdb92b37fdca7b290b80e', 'f747a14119fa10f2426812961b059344', NULL, NULL, NULL, '{Mutation,Mutation.signIn,Mutation.signIn(input:),SessionPayload,SessionPayload.accessToken,SignInInput,SignInInput.login,SignInInput.password,String}', 10, '2026-12-21 03:46:26.838+00'),
	(20808, 'bd0a6a44ce4e4102182d24bd8b3915751c5172e2b94d88867df72b23521f37e2', '71642effe6af85ce22a34e30902c5ed1', NULL, NULL, NULL, '{ID,Mutation,Mutation.signUp,Mutation.signUp(input:),SessionPayload,SessionPayload.accessToken,SessionPayload.refreshToken,SessionPayload.user,SessionPayload.userErrors,SignUpInput,SignUpInput.email,SignUpInput.name,SignUpInput.password,SignUpInput.username,String,User,User.id,User.username,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:26.838+00'),
	(20808, 'f63654a907e1d1eb7f63402e7773f6c13f3b65f6a4bb2fd4ae053a019222aabf', 'f192890d49be0f46e4efb5367caccfec', NULL, NULL, NULL, '{ID,Mutation,Mutation.issuePasswordToken,Mutation.issuePasswordToken(id:),PasswordTokenPayload,PasswordTokenPayload.token,PasswordTokenPayload.userErrors,String,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:26.838+00'),
	(20808, '02f3eac09d1be1a0f9f2d091374e389ce61bb3c5310ebbf06bae61b05b045eda', '4413c4e4abd413d4eec3d10e531f15ae', NULL, NULL, NULL, '{CreatePostInput,CreatePostInput.body,CreatePostInput.status,CreatePostInput.tags,CreatePostInput.title,ID,Mutation,Mutation.createPost,Mutation.createPost(input:),Post,Post.id,Post.slug,PostPayload,PostPayload.post,PostPayload.userErrors,PostStatus,PostStatus.PUBLISHED,String,UserError,UserError.code,UserError.message,UserErrorCode}', 3, '2026-12-21 03:46:32.378+00'),
	(20808, '07d10df8973fc1ed2c4161aeef0d6cda3052b2a0af280645b599a274f9fd4b81', '37fc58cc2cefdca7af5a0150e116a7cf', NULL, NULL, NULL, '{AddCommentInput,AddCommentInput.body,AddCommentInput.parentId,AddCommentInput.postId,Comment,Comment.id,CommentPayload,CommentPayload.comment,CommentPayload.userErrors,ID,Mutation,Mutation.addComment,Mutation.addComment(input:),String,UserError,UserError.code,UserError.message,UserErrorCode}', 3, '2026-12-21 03:46:32.378+00'),
	(20808, '0e2bc7ffe3e5ca72eec3106a6d88d876491c30106a6ab61f47d9143049272bdb', 'f4fe2d40adc9b60442f92b073bac46b9', NULL, NULL, NULL, '{DeletePayload,DeletePayload.deletedId,DeletePayload.userErrors,ID,Mutation,Mutation.deleteAccount,Mutation.deleteAccount(password:),String,UserError,UserError.code,UserError.message,UserErrorCode}', 3, '2026-12-21 03:46:32.378+00'),
	(20808, '2ebb519cdaa14108aa57ee38a585dec09acca2dcba1044167c816be9be4e090c', '881894624f6ee5b16257454bf1dad80c', NULL, NULL, NULL, '{ID,Mutation,Mutation.likePost,Mutation.likePost(id:),Post,Post.id,PostPayload,PostPayload.post,PostPayload.userErrors,String,UserError,UserError.code,UserError.message,UserErrorCode}', 3, '2026-12-21 03:46:32.378+00'),
	(20808, '800c2d7196a22a8da6f64b79761f08a2774a1171a319ebecf465325b574544de', 'd4c263f3ad7b5ab24dfc67b6f0a26b5f', NULL, NULL, NULL, '{ID,Mutation,Mutation.signUp,Mutation.signUp(input:),SessionPayload,SessionPayload.accessToken,SessionPayload.refreshToken,SessionPayload.user,SessionPayload.userErrors,SignUpInput,SignUpInput.email,SignUpInput.name,SignUpInput.password,SignUpInput.username,String,User,User.id,User.username,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:28.406+00'),
	(20808, '5ec08e1532552a561f098d106c8a29e914aca0404db6ef879090857e713ed0fa', 'c965de7cbb7e3b5b7ab6b4b9d90abd8c', NULL, NULL, NULL, '{ID,Mutation,Mutation.signUp,Mutation.signUp(input:),SessionPayload,SessionPayload.accessToken,SessionPayload.refreshToken,SessionPayload.user,SessionPayload.userErrors,SignUpInput,SignUpInput.email,SignUpInput.name,SignUpInput.password,SignUpInput.username,String,User,User.id,User.username,UserError,UserError.code,UserError.message,UserErrorCode}', 1, '2026-12-21 03:46:32.378+00'),
	(20808, 'c962ae76ff2a0e96c68b17f3827aded3d8949dd0808c8937a41b49c3e0252a58', '4c3f6cc7fa24e7d749b9e00c3dfb6120', NULL, NULL, NULL, '{ID,Post,Post.id,PostConnection,PostConnection.nodes,PostFilter,PostFilter.tag,Query,Query.posts,Query.posts(filter:)}', 3, '2026-12-21 03:46:32.378+00');


INSERT INTO registry.versions VALUES
	(1, NULL, '3ff778ba55e381b855f07d6f248995c946c8dabfb2a0527bacc5f6acef5d54f0', 'fba30421895448273ba889a341f537b5862cf8d965d055d9f48ee0287d6e8e32', '[{"url": "local:comments", "hash": "1cb1b43fcabe34eac8ce774456ca97885a487cd010775f841b5a62e04ec7792c", "name": "comments", "since": 1}, {"url": "local:posts", "hash": "039df06b02c0b3e4aacb17a39a5016345a4c61a0cb7ba2a4c1c3fe57de54225c", "name": "posts", "since": 1}, {"url": "local:users", "hash": "d1d0c58e4c616d2e53c57c4c6a575b3a4b22297c2960510aaf91ce1858c7fc34", "name": "users", "since": 1}]', '{"kind": "publish", "removed": [], "published": ["users", "posts", "comments"]}', '[]', 'braid up', '2026-12-21 03:46:22.593+00'),
	(2, 1, '71149f42b320df57c46078779c17cba01324ed6c83cc9d5d54484b4d340596a6', '8904fa4d2033ffac121ef0d43a625ca0ecd93823c459f3c60f0e264d39305e9e', '[{"url": "local:comments", "hash": "1cb1b43fcabe34eac8ce774456ca97885a487cd010775f841b5a62e04ec7792c", "name": "comments", "since": 1}, {"url": "local:posts", "hash": "039df06b02c0b3e4aacb17a39a5016345a4c61a0cb7ba2a4c1c3fe57de54225c", "name": "posts", "since": 1}, {"url": "http://127.0.0.1:41781", "hash": "bcc03bef74e29eced289e81fb1981019fd054e0da67cacfbc6c48c782f85963d", "name": "reviews", "since": 2}, {"url": "local:users", "hash": "d1d0c58e4c616d2e53c57c4c6a575b3a4b22297c2960510aaf91ce1858c7fc34", "name": "users", "since": 1}]', '{"kind": "publish", "removed": [], "published": ["reviews"]}', '[{"severity":"safe","coordinate":"Query.stars","message":"Field ''stars'' was added to object type ''Query''"}]', 'admin', '2026-12-21 03:46:23.149+00'),
	(3, NULL, '3ff778ba55e381b855f07d6f248995c946c8dabfb2a0527bacc5f6acef5d54f0', 'fba30421895448273ba889a341f537b5862cf8d965d055d9f48ee0287d6e8e32', '[{"url": "local:comments", "hash": "1cb1b43fcabe34eac8ce774456ca97885a487cd010775f841b5a62e04ec7792c", "name": "comments", "since": 1}, {"url": "local:posts", "hash": "039df06b02c0b3e4aacb17a39a5016345a4c61a0cb7ba2a4c1c3fe57de54225c", "name": "posts", "since": 1}, {"url": "local:users", "hash": "d1d0c58e4c616d2e53c57c4c6a575b3a4b22297c2960510aaf91ce1858c7fc34", "name": "users", "since": 1}]', '{"to": 1, "kind": "rollback"}', '[{"severity":"breaking","coordinate":"Query.stars","message":"Field ''stars'' was removed from object type ''Query''"}]', 'admin', '2026-12-21 03:46:23.242+00');


ALTER TABLE ONLY registry.announcements
    ADD CONSTRAINT announcements_pkey PRIMARY KEY (subgraph);


ALTER TABLE ONLY registry.migrations
    ADD CONSTRAINT migrations_pkey PRIMARY KEY (name);


ALTER TABLE ONLY registry.schemas
    ADD CONSTRAINT schemas_pkey PRIMARY KEY (hash);


ALTER TABLE ONLY registry.tokens
    ADD CONSTRAINT tokens_hash_key UNIQUE (hash);


ALTER TABLE ONLY registry.tokens
    ADD CONSTRAINT tokens_pkey PRIMARY KEY (name);


ALTER TABLE ONLY registry.usage
    ADD CONSTRAINT usage_pkey PRIMARY KEY (day, key);


ALTER TABLE ONLY registry.versions
    ADD CONSTRAINT versions_pkey PRIMARY KEY (number);


ALTER TABLE ONLY registry.versions
    ADD CONSTRAINT versions_api_fkey FOREIGN KEY (api) REFERENCES registry.schemas(hash);


ALTER TABLE ONLY registry.versions
    ADD CONSTRAINT versions_parent_fkey FOREIGN KEY (parent) REFERENCES registry.versions(number);


ALTER TABLE ONLY registry.versions
    ADD CONSTRAINT versions_supergraph_fkey FOREIGN KEY (supergraph) REFERENCES registry.schemas(hash);


