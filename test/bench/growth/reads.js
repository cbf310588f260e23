import { httpRequest } from '../harness/load.js';
import { drawsOf } from '../stack/draw.js';
import { dataOf, signUpMembers } from '../stack/members.js';
import { FEED_PAGE, FILTERED_PAGE, FRONT_PAGE, POST_PAGE, THREAD_PAGE } from '../stack/pages.js';
import { idOf } from '../stack/site.js';
import { isWhole } from '../stack/workload.js';

const MEMBERS = 20;
const FOLLOWED = 20;
const FOLLOW = 'mutation ($id: ID!) { followUser(id: $id) { user { id } } }';

/** For each timed read, what makes its next request. Ids are drawn evenly, so a larger site has colder rows. */
export async function readsOf(site, url) {
  const draw = drawsOf('growth');
  const below = (count) => Math.floor(draw() * count);
  const anyOf = (list) => list[below(list.length)];
  const request = (query, variables, headers) => ({
    bytes: httpRequest({ query, variables }, headers),
    check: hasRows,
  });

  const members = await signUpMembers(url, MEMBERS);
  for (const member of members) {
    for (let n = 0; n < FOLLOWED; n++) {
      await dataOf(url, { query: FOLLOW, variables: { id: idOf('user', below(site.users)) } }, member);
    }
  }
  const { posts } = await dataOf(url, { query: '{ posts(last: 100) { edges { cursor } } }' });
  const deepest = posts.edges.slice(0, 80).map(({ cursor }) => cursor);
  const longThread = await cursorsOfThread(url, idOf('post', 0));

  return {
    'front page': () => request(FRONT_PAGE),
    'post with comments': () => request(POST_PAGE, { id: idOf('post', below(site.posts)) }),
    feed: () => request(FEED_PAGE, {}, anyOf(members)),
    'rare-word search': () => request(FILTERED_PAGE, { filter: { search: `rare${below(site.rareWords)}` } }),
    'deep page': () => request(FILTERED_PAGE, { after: anyOf(deepest) }),
    thread: () => request(THREAD_PAGE, { id: idOf('post', below(site.posts)) }),
    'page of a long thread': () => request(THREAD_PAGE, { id: idOf('post', 0), after: anyOf(longThread) }),
  };
}

/** Where each page of the thread begins, from the second to the last but one, so that all of those pages are full. */
async function cursorsOfThread(url, id) {
  const cursors = [];
  for (;;) {
    const { post } = await dataOf(url, { query: THREAD_PAGE, variables: { id, after: cursors.at(-1) } });
    if (!post.thread.pageInfo.hasNextPage) return cursors.slice(0, -1);
    cursors.push(post.thread.pageInfo.endCursor);
  }
}

function hasRows(body) {
  isWhole(body);
  if (!body.includes('"nodes":[{')) throw new Error(`A reply has no rows: ${body}`);
}
