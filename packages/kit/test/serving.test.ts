import { Writable } from 'node:stream';
import { decodeJwt, UnsecuredJWT } from 'jose';
import { pino } from 'pino';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { openTestBed, startTestIssuer } from '../src/testing/index.js';
import { notesService } from './notes-service.js';

const logged = [];
let bed, notes;
beforeAll(async () => {
  bed = await openTestBed();
  const log = new Writable({ write: (line, _, done) => done(void logged.push(JSON.parse(line))) });
  notes = await bed.start(notesService, { logger: pino(log) });
});
afterAll(() => bed.close());

async function post(body, headers = {}) {
  const response = await fetch(notes.url, {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json', ...headers },
  });
  return { status: response.status, ...(await response.json()) };
}

const VIEWER = JSON.stringify({ query: '{ viewerId }' });

it('knows the viewer by their token, and by no other header', async () => {
  const { id, token } = await bed.issuer.user();
  expect(await post(VIEWER, { authorization: `bearer ${token}` })).toEqual({ status: 200, data: { viewerId: id } });
  expect(await post(VIEWER, { 'x-user-id': id })).toEqual({ status: 200, data: { viewerId: null } });
});

const signed = async (claims) => (await bed.issuer.user('MEMBER', claims)).token;
const NOT_VALID = 'The access token is not valid.';

it.each([
  ['has expired', () => signed({ exp: 1 }), 'The access token has expired. Get a new one with refreshSession.'],
  ['never expires', () => signed({ exp: undefined }), NOT_VALID],
  ['has another issuer', () => signed({ iss: 'other' }), NOT_VALID],
  ['has another audience', () => signed({ aud: 'other' }), NOT_VALID],
  ['is unsigned', async () => new UnsecuredJWT(decodeJwt(await signed())).encode(), NOT_VALID],
  [
    'has the signature of another',
    async () => (await signed()).replace(/[^.]+$/, (await signed()).split('.')[2]),
    NOT_VALID,
  ],
  ['is not one word', async () => 'a b', 'The Authorization header must be "Bearer <accessToken>".'],
])('refuses a token that %s', async (_, tokenOf, message) => {
  expect(await post(VIEWER, { authorization: `Bearer ${await tokenOf()}` })).toEqual({
    status: 401,
    errors: [{ message, extensions: { code: 'UNAUTHENTICATED' } }],
  });
});

it('refuses a key that it does not know, and keeps those it knows when their source goes', async () => {
  const issuer = await startTestIssuer();
  const replica = await bed.start(notesService, { jwksUrl: issuer.jwksUrl });
  const stranger = await replica.send(await bed.issuer.user(), '{ viewerId }');
  expect(stranger.errors).toMatchObject([{ message: NOT_VALID }]);

  await issuer.stop();
  const user = await issuer.user();
  expect(await replica.ask(user, '{ viewerId }')).toBe(user.id);
});

it('says so when it has no keys, and still serves those who send no token', async () => {
  const replica = await bed.start(notesService, { jwksUrl: `${notes.origin}/no-keys-here` });
  const { errors } = await replica.send(await bed.issuer.user(), '{ viewerId }');
  expect(errors).toMatchObject([{ extensions: { code: 'SERVICE_UNAVAILABLE' } }]);
  expect(await replica.ask(null, '{ viewerId }')).toBeNull();
});

it('masks an unexpected error, and logs it once with the request id', async () => {
  const response = await post(JSON.stringify({ query: '{ broken }' }), { 'x-request-id': 'r-1' });
  expect(response.errors).toMatchObject([
    { path: ['broken'], extensions: { code: 'INTERNAL_SERVER_ERROR', requestId: 'r-1' } },
  ]);
  expect(JSON.stringify(response)).not.toContain('secret');
  expect(logged.filter((line) => line.requestId === 'r-1')).toMatchObject([{ err: { message: 'secret detail' } }]);
});

it.each([
  ['is not JSON', '{', 400, 'BAD_REQUEST'],
  ['is a list', '[]', 400, 'BAD_REQUEST'],
  ['has no query', '{}', 400, 'BAD_REQUEST'],
  ['does not parse', '{"query":"{"}', 400, 'GRAPHQL_PARSE_FAILED'],
  ['names no field', '{"query":"{ absent }"}', 400, 'GRAPHQL_VALIDATION_FAILED'],
  ['is too large', ' '.repeat(9 * 1024 * 1024), 413, 'PAYLOAD_TOO_LARGE'],
])('refuses a body that %s', async (_, body, status, code) => {
  expect(await post(body)).toMatchObject({ status, errors: [{ extensions: { code } }] });
});

it.each([
  ['/health/live', 200],
  ['/health/ready', 200],
  ['/graphql?query={viewerId}', 200],
  ['/elsewhere', 404],
])('answers GET %s with %i', async (path, status) => {
  expect((await fetch(notes.origin + path)).status).toBe(status);
});

it('does not start without a source of keys', async () => {
  await expect(bed.start(notesService, { jwksUrl: undefined })).rejects.toThrow('The notes service needs JWKS_URL');
});
