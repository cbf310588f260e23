// What the pages of a blog ask for.

const CARD = 'id slug title excerpt publishedAt likeCount commentCount author { id name }';

export const FRONT_PAGE = `query FrontPage {
  posts(first: 20) { totalCount nodes { ${CARD} } pageInfo { hasNextPage endCursor } }
  tags(first: 10) { name postCount }
}`;

export const POST_PAGE = `query PostPage($id: ID!) {
  post(id: $id) {
    id title body tags publishedAt likeCount commentCount author { id name bio }
    comments(first: 10) { totalCount nodes { id body createdAt author { id name } } }
  }
}`;

export const THREAD_PAGE = `query ThreadPage($id: ID!, $after: String) {
  post(id: $id) {
    thread(first: 20, after: $after) { totalCount nodes { id body depth author { id name } } pageInfo { hasNextPage endCursor } }
  }
}`;

export const AUTHOR_PAGE = `query AuthorPage($id: ID!) {
  user(id: $id) { name bio followers { totalCount } posts(first: 10) { totalCount nodes { id title excerpt commentCount } } }
}`;

export const FILTERED_PAGE = `query FilteredPage($filter: PostFilter, $after: String) {
  posts(filter: $filter, first: 10, after: $after) { totalCount nodes { ${CARD} } pageInfo { hasNextPage endCursor } }
}`;

export const FEED_PAGE = `query FeedPage { me { feed(first: 20) { nodes { ${CARD} viewerHasLiked } } } }`;
