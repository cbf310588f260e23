import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import { BRAID, freePort, postQuery, scratchFolder, startNode } from '../harness/processes.js';
import { percentile, printTable } from '../harness/report.js';

const WARM_UP_EVENTS = 10;

/** Anonymous subscribers to one post, each on its own WebSocket to `braid up`. Options: --subscribers=1000 --events=50 */
export async function run({ subscribers = 1000, events = 50 }) {
  const [port, adminPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}/graphql`;
  const stack = startNode(
    [BRAID, 'up', '--port', `${port}`, '--admin-port', `${adminPort}`, '--data', scratchFolder()],
    { env: { BRAID_RATE_LIMIT: 'off' } },
  );
  await stack.serving(url);
  const metric = async (pattern) => {
    const text = await (await fetch(`http://127.0.0.1:${adminPort}/metrics`)).text();
    return text
      .split('\n')
      .filter((line) => pattern.test(line))
      .reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
  };
  const { postId, comment } = await writerOf(url);

  const times = [];
  let sentAt;
  const clients = [];
  while (clients.length < subscribers) {
    const client = createClient({ url: url.replace('http', 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 });
    const query = 'subscription ($postId: ID!) { commentAdded(postId: $postId) { body author { name } } }';
    const next = (event) => {
      if (event.data?.commentAdded?.author?.name !== 'Writer')
        throw new Error(`A wrong event: ${JSON.stringify(event)}`);
      times.push(performance.now() - sentAt);
    };
    client.subscribe({ query, variables: { postId } }, { next, error: (error) => console.error(error), complete() {} });
    if (clients.push(client) % 50 === 0)
      await until(async () => (await metric(/^braid_subscribers /)) === clients.length);
  }
  await sleep(500);
  const upstreams = await metric(/^braid_subscription_upstreams /);

  const publish = async (count) => {
    times.length = 0;
    for (let event = 1; event <= count; event++) {
      sentAt = performance.now();
      await comment();
      await until(() => times.length === event * subscribers);
    }
  };
  const joinsSoFar = () => metric(/^braid_subgraph_requests_total\{.*subgraph="users"/);
  await publish(WARM_UP_EVENTS);
  const before = await joinsSoFar();
  await publish(Number(events));
  const joins = ((await joinsSoFar()) - before) / events;

  const open = /^braid_(subscribers|subscription_upstreams|service_subscriptions)\b/;
  const whileOpen = await metric(open);
  await Promise.all(clients.map((client) => client.dispose()));
  await until(async () => (await metric(open)) === 0).catch(() => {});
  const left = await metric(open);
  await stack.stop();

  const p99 = percentile(times, 99);
  printTable([
    {
      subscribers,
      events,
      upstreams,
      'joins an event': joins,
      'p50 ms': percentile(times, 50).toFixed(0),
      'p99 ms': p99.toFixed(0),
    },
  ]);
  return [
    { text: `${joins} joins an event (1)`, isMet: joins === 1 },
    { text: `p99 from sending the mutation to delivery: ${p99.toFixed(0)} ms (under 100)`, isMet: p99 < 100 },
    {
      text: `subscribers, upstreams and listeners: ${whileOpen} while open, ${left} afterwards (0)`,
      isMet: left === 0,
    },
  ];
}

async function writerOf(url) {
  const input = { username: 'writer', email: 'writer@example.com', name: 'Writer', password: crypto.randomUUID() };
  const { data } = await postQuery(url, 'mutation ($input: SignUpInput!) { signUp(input: $input) { accessToken } }', {
    input,
  });
  const ask = (query, variables) =>
    postQuery(url, query, variables, { authorization: `Bearer ${data.signUp.accessToken}` });
  const created = await ask('mutation { createPost(input: { title: "Live", body: "Watch this." }) { post { id } } }');
  const postId = created.data.createPost.post.id;
  const comment = () =>
    ask('mutation ($postId: ID!) { addComment(input: { postId: $postId, body: "Hello" }) { comment { id } } }', {
      postId,
    });
  return { postId, comment };
}

async function until(holds) {
  for (let tries = 0; !(await holds()); tries++) {
    if (tries === 1000) throw new Error(`Gave up waiting for ${holds}`);
    await sleep(10);
  }
}
