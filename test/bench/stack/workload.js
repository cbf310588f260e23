import { hasNoErrors, httpRequest } from '../harness/load.js';
import { drawsOf, zipf } from './draw.js';
import { AUTHOR_PAGE, FILTERED_PAGE, FRONT_PAGE, POST_PAGE } from './pages.js';
import { idOf, TAGS } from './site.js';

const SIGNED_IN_SHARE = 0.25;

const LIKE = 'mutation Like($id: ID!) { likePost(id: $id) { post { likeCount } userErrors { code } } }';
const UNLIKE = 'mutation Unlike($id: ID!) { unlikePost(id: $id) { post { likeCount } userErrors { code } } }';
const COMMENT = `mutation Comment($id: ID!) {
  addComment(input: { postId: $id, body: "Well put." }) { comment { id } userErrors { code } }
}`;
const PUBLISH = `mutation Publish($tag: String!) {
  createPost(input: { title: "More notes", body: "The beans are in.", tags: [$tag] }) { post { id } userErrors { code } }
}`;

/** 95 reads and 5 writes in a hundred. Both favour the same posts, so what is read most is also outdated most. */
export function workloadOf(site, members) {
  const draw = drawsOf('workload');
  const [postRank, userRank, tagRank] = [zipf(site.posts), zipf(site.users), zipf(TAGS)];
  const post = () => ({ id: idOf('post', site.posts - 1 - postRank(draw())) });
  const tag = () => ({ tag: `tag${tagRank(draw())}` });
  const mix = [
    [50, POST_PAGE, post],
    [20, FRONT_PAGE, () => ({})],
    [15, AUTHOR_PAGE, () => ({ id: idOf('user', userRank(draw())) })],
    [10, FILTERED_PAGE, () => ({ filter: tag() })],
    [1.5, LIKE, post],
    [1.5, UNLIKE, post],
    [1.75, COMMENT, post],
    [0.25, PUBLISH, tag],
  ];

  function operation() {
    let left = draw() * 100;
    const [, query, variables] = mix.find(([share]) => (left -= share) < 0);
    return { query, variables: variables(), isWrite: query.startsWith('mutation') };
  }

  function request() {
    const { isWrite, ...body } = operation();
    const headers = isWrite || draw() < SIGNED_IN_SHARE ? members[Math.floor(draw() * members.length)] : {};
    return { bytes: httpRequest(body, headers), check: isWrite ? wasAccepted : isWhole };
  }
  return { operation, request };
}

function wasAccepted(body) {
  hasNoErrors(body);
  if (!body.includes('"userErrors":[]')) throw new Error(`A write was refused: ${body}`);
}

/** Nothing that these pages ask for is null in the seeded site. */
export function isWhole(body) {
  hasNoErrors(body);
  if (body.includes(':null')) throw new Error(`A reply has a gap: ${body}`);
}
