import { createServer, type ServerResponse } from 'node:http';
import { createLogger, listen } from '@braid/runtime';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startTodos } from '../src/index.js';

type Answer = (userIds: string[], response: ServerResponse) => void;

const QUERY =
  'query ($keys: [_Any!]!) { _entities(representations: $keys) { ... on User { todos { title isDone } } } }';

/** Answers backwards, with one to-do for each user but "idle". */
const wellBehaved: Answer = (userIds, response) => {
  const busy = userIds.filter((userId) => userId !== 'idle').reverse();
  response.end(JSON.stringify(busy.map((userId, id) => ({ id, userId, title: `of ${userId}`, completed: true }))));
};

const todosOf = (id: string) => ({ todos: [{ title: `of ${id}`, isDone: true }] });

async function ask(ids: string[], answer: Answer, timeoutMs = 30_000) {
  const batches: string[][] = [];
  const server = createServer((request, response) => {
    batches.push(new URL(request.url!, 'http://api').searchParams.getAll('userId'));
    answer(batches.at(-1)!, response);
  });
  const address = { host: '127.0.0.1', port: 0 };
  const rest = await listen(server, address);
  const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
  const subgraph = await startTodos({ ...address, api: { baseUrl: rest.origin, timeoutMs }, logger });
  onTestFinished(() => subgraph.stop().then(() => rest.drain(0)));

  const response = await fetch(subgraph.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: QUERY, variables: { keys: ids.map((id) => ({ __typename: 'User', id })) } }),
  });
  return { batches, reply: await response.json() };
}

describe('a subgraph over a REST API', () => {
  it('asks once for many users, and gives each their own', async () => {
    expect(await ask(['a', 'idle', 'b&userId=c', 'a'], wellBehaved)).toEqual({
      batches: [['a', 'idle', 'b&userId=c']],
      reply: { data: { _entities: [todosOf('a'), { todos: [] }, todosOf('b&userId=c'), todosOf('a')] } },
    });
  });

  it('splits a long list, and a request that fails costs only its own users', async () => {
    const ids = Array.from({ length: 101 }, (_, at) => `u${at}`);
    const { batches, reply } = await ask(ids, (batch, response) =>
      batch.includes('u100') ? response.writeHead(500).end() : wellBehaved(batch, response),
    );

    expect(batches.map(({ length }) => length).sort()).toEqual([1, 50, 50]);
    expect(reply).toMatchObject({
      data: { _entities: [...ids.slice(0, 100).map(todosOf), { todos: null }] },
      errors: [{ path: ['_entities', 100, 'todos'] }],
    });
  });

  it.each<[string, Answer, string, number?]>([
    ['never answers', () => {}, 'did not answer in time', 100],
    ['stalls in the body', (_, response) => void response.write('['), 'did not answer in time', 100],
    ['sends an error page', (_, response) => void response.writeHead(503).end('<h1>db-7 is down</h1>'), 'failed'],
    ['sends another shape', (_, response) => void response.end('[{ "id": 1 }]'), 'failed'],
  ])('gives a null and a plain error when the API %s', async (_, answer, fault, timeoutMs) => {
    expect((await ask(['a'], answer, timeoutMs)).reply).toEqual({
      data: { _entities: [{ todos: null }] },
      errors: [
        {
          message: `The to-do API ${fault}.`,
          locations: expect.any(Array),
          path: ['_entities', 0, 'todos'],
          extensions: { code: 'SERVICE_UNAVAILABLE' },
        },
      ],
    });
  });
});
