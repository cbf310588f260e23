import { createLogger } from '@braid/runtime';
import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import WebSocket from 'ws';
import { standingChanged } from '../src/index.js';
import { LiveEvents } from '../src/live-events.js';
import { openTestBed } from '../src/testing/index.js';
import { noted, notesService } from './notes-service.js';

let bed, notes;
beforeAll(async () => {
  bed = await openTestBed();
  notes = await bed.start(notesService, { logger: createLogger('test', { BRAID_LOG_LEVEL: 'silent' }) });
});
afterAll(() => bed.close());

const ws = (url, options) => createWsClient({ url: url.replace('http', 'ws'), retryAttempts: 0, ...options });
const withHeaders = (headers) =>
  class extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols, { headers });
    }
  };

describe.each([
  [
    'graphql-ws with connectionParams',
    (url, connectionParams) => ws(url, { webSocketImpl: WebSocket, connectionParams }),
  ],
  ['graphql-ws with an upgrade header', (url, headers) => ws(url, { webSocketImpl: withHeaders(headers) })],
  ['graphql-sse', (url, headers) => createSseClient({ url, headers, retryAttempts: 0 })],
])('over %s', (_, connect) => {
  function open(query, user = null, service = notes) {
    const client = connect(service.url, user ? { authorization: `Bearer ${user.token}` } : {});
    onTestFinished(() => client.dispose());
    return client.iterate({ query });
  }
  const subscribers = (count, service = notes) =>
    vi.waitFor(() => expect(service.subscriptionCount()).toBe(count), { timeout: 10_000, interval: 5 });

  it('sends each event, masks what fails, and leaves no listener behind', async () => {
    const results = open('subscription { noted { text broken } }');
    await subscribers(1);
    for (const text of ['one', 'two']) await bed.publish(noted, { text });
    for (const text of ['one', 'two']) {
      const { value } = await results.next();
      expect(value).toMatchObject({
        data: { noted: { text } },
        errors: [{ extensions: { code: 'INTERNAL_SERVER_ERROR' } }],
      });
      expect(JSON.stringify(value)).not.toContain('secret');
    }
    await results.return();
    await subscribers(0);
  });

  it('ends a demoted moderator’s stream, and stops a suspended account’s writes on the same connection', async () => {
    const user = await bed.issuer.user('MODERATOR');
    const client = connect(notes.url, { authorization: `Bearer ${user.token}` });
    onTestFinished(() => client.dispose());
    const results = client.iterate({ query: 'subscription { noted { text } }' });
    const touch = async () => (await client.iterate({ query: 'mutation { touch }' }).next()).value;
    await subscribers(1);
    expect(await touch()).toEqual({ data: { touch: true } });

    await bed.publish(standingChanged, { userId: user.id, role: 'MEMBER', suspended: true, version: 1 });
    expect((await results.next()).value.errors).toMatchObject([{ extensions: { code: 'UNAUTHENTICATED' } }]);
    expect((await touch()).errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
    await subscribers(0);
  });

  it('acts as the owner of the token', async () => {
    const user = await bed.issuer.user();
    expect((await open('{ viewerId }', user).next()).value).toEqual({ data: { viewerId: user.id } });
  });

  it('refuses a bad token', async () => {
    const { value } = await open('subscription { noted { text } }', { token: 'forged' }).next();
    expect(value).toMatchObject({ errors: [{ extensions: { code: 'UNAUTHENTICATED' } }] });
  });

  it('ends with a coded error when the token expires', async () => {
    const results = open(
      'subscription { noted { text } }',
      await bed.issuer.user('MEMBER', { exp: Date.now() / 1_000 + 0.5 }),
    );
    expect((await results.next()).value).toMatchObject({
      errors: [{ message: expect.stringContaining('has expired') }],
    });
    expect((await results.next()).done).toBe(true);
    await subscribers(0);
  });

  it('breaks the stream rather than complete it when the service stops', async () => {
    const replica = await bed.start(notesService);
    const outcome = open('subscription { noted { text } }', null, replica)
      .next()
      .catch(() => 'broken');
    await subscribers(1, replica);
    await replica.stop();
    expect([await outcome, replica.subscriptionCount()]).toEqual(['broken', 0]);
  });
});

it('drops a subscriber that falls far behind', async () => {
  const live = new LiveEvents(bed.bus);
  const stream = live.subscribe(noted, { accepts: () => true, load: async (data) => data });
  for (let sent = 0; sent <= 1_000; sent++) await bed.publish(noted, { text: 'unread' });
  await expect(stream.next()).rejects.toThrow('fell 1000 events behind');
  expect(live.size).toBe(0);
});
