import { expect, it } from 'vitest';
import { readSettings, readSwitches } from '../src/settings.js';
import { notesService } from './notes-service.js';

const service = { ...notesService, peers: ['posts'] };
const POSTS_URL = 'http://posts_1:4102/graphql';

it('takes an empty variable as unset', () => {
  expect(readSettings(service, { POSTS_URL, PORT: '', DATABASE_URL: ' ' })).toEqual({
    host: '127.0.0.1',
    port: 4199,
    dataDir: expect.stringMatching(/^\.braid.notes$/),
    peers: { posts: POSTS_URL },
  });
});

it.each([
  [{}, 'POSTS_URL is not set'],
  [{ POSTS_URL: 'posts:4102' }, 'POSTS_URL is "posts:4102"'],
  [{ POSTS_URL, PORT: '70000' }, 'PORT is "70000"'],
  [{ POSTS_URL, NATS_NAMESPACE: 'a.b' }, 'NATS_NAMESPACE is "a.b"'],
  [{ POSTS_URL, NATS_REPLICAS: '0' }, 'NATS_REPLICAS is "0"'],
  [{ POSTS_URL, NATS_USER: 'ada' }, 'Set both NATS_USER and NATS_PASSWORD'],
  [{ POSTS_URL, NATS_KEY: 'key.pem' }, 'Set both NATS_CERT and NATS_KEY'],
  [{ POSTS_URL, NATS_TOKEN: 't', NATS_CREDS: 'a.creds' }, 'NATS_TOKEN and NATS_CREDS are set'],
])('names the variable at fault in %j', (env, message) => {
  expect(() => readSettings(service, env)).toThrow(message);
});

it.each([
  [{ BRAID_RATE_LIMIT: 'never' }, 'BRAID_RATE_LIMIT is "never". Use on or off.'],
  [{ BRAID_SUBGRAPH_EXECUTION: 'fast' }, 'BRAID_SUBGRAPH_EXECUTION is "fast". Use tuned or stock.'],
  [{ BRAID_STATEMENT_TIMEOUT_MS: '5s' }, 'BRAID_STATEMENT_TIMEOUT_MS is "5s"'],
])('names the switch at fault in %j', (env, message) => {
  expect(() => readSwitches(env)).toThrow(message);
});
