import { randomBytes } from 'node:crypto';
import { connect } from 'node:net';
import { eventually, failedWith } from '@braid/kit/testing';
import { afterAll, beforeAll, beforeEach, expect, it } from 'vitest';
import { openUsersBed, PASSWORD } from './users-bed.js';

const MAX_BYTES = 2 * 1024 * 1024;
const PNG = '89504e470d0a1a0a0000000d49484452';
const OPERATIONS = JSON.stringify({
  query: 'mutation ($file: Upload!) { setAvatar(file: $file) { user { avatarUrl } userErrors { code field } } }',
  variables: { file: null },
});
const MAP = JSON.stringify({ 0: ['variables.file'] });

let users, ada;
beforeAll(async () => void (users = await openUsersBed()));
beforeEach(async () => void (ada = await users.signUp()));
afterAll(() => users.close());

const fileOf = (beginning, bytes = 100) => Buffer.concat([Buffer.from(beginning, 'hex'), randomBytes(bytes)], bytes);
const avatarUrl = async () => (await users.ask(ada, '{ me { avatarUrl } }')).avatarUrl;
const statusOf = async (path, headers) => (await fetch(users.origin + path, { headers })).status;

async function upload(
  content,
  { headers = { 'apollo-require-preflight': 'true' }, map = MAP, token = ada.token } = {},
) {
  const body = new FormData();
  body.set('operations', OPERATIONS);
  body.set('map', map);
  if (content) body.set('0', new Blob([content], { type: 'image/png' }), 'me.png');
  const authorization = token && `Bearer ${token}`;
  return (await fetch(users.url, { method: 'POST', body, headers: { ...headers, authorization } })).json();
}

it.each([
  ['image/png', PNG, MAX_BYTES],
  ['image/jpeg', 'ffd8ffe0', 100],
  ['image/webp', '524946465c0000005745425056503820', 100],
])('serves an %s byte for byte, under the type of its content', async (type, beginning, bytes) => {
  const content = fileOf(beginning, bytes);
  const { data, extensions } = await upload(content);
  expect(extensions.cache.invalidate).toEqual([`user:${ada.id}`]);

  const response = await fetch(users.origin + data.setAvatar.user.avatarUrl);
  expect(Object.fromEntries(response.headers)).toMatchObject({
    'content-type': type,
    'x-content-type-options': 'nosniff',
  });
  expect(content.equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
  expect(await statusOf(await avatarUrl(), { 'if-none-match': response.headers.get('etag') })).toBe(304);
});

it.each([
  ['one byte too large', fileOf(PNG, MAX_BYTES + 1)],
  ['far too large', fileOf(PNG, 4 * MAX_BYTES)],
  ['an SVG under the name of a PNG', Buffer.from('<svg xmlns="http://www.w3.org/2000/svg"/>')],
  ['empty', Buffer.alloc(0)],
])('refuses a file that is %s', async (_, content) => {
  expect((await upload(content)).data.setAvatar).toMatchObject(failedWith('INVALID', 'file'));
  expect(await avatarUrl()).toBeNull();
});

it.each([
  ['no preflight header', () => upload(fileOf(PNG), { headers: {} }), 'BAD_REQUEST'],
  ['a map that is not JSON', () => upload(fileOf(PNG), { map: '{' }), 'BAD_REQUEST'],
  ['two files', () => upload(fileOf(PNG), { map: '{"0":[],"1":[]}' }), 'PAYLOAD_TOO_LARGE'],
  ['no file', () => upload(null), 'BAD_USER_INPUT'],
  ['no token', () => upload(fileOf(PNG), { token: '' }), 'UNAUTHENTICATED'],
  ['text for a file', () => users.send(ada, JSON.parse(OPERATIONS).query, { file: 'text' }), 'BAD_USER_INPUT'],
])('refuses a request with %s', async (_, send, code) => {
  expect((await send()).errors).toMatchObject([{ extensions: { code } }]);
});

it('keeps nothing of an upload that is cut off', async () => {
  const part = (name, more = '') => `--cut\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
  const head = [
    'POST /graphql HTTP/1.1',
    'Host: users',
    `Authorization: Bearer ${ada.token}`,
    'Apollo-Require-Preflight: true',
    'Content-Type: multipart/form-data; boundary=cut',
    'Content-Length: 1000000',
  ];
  const socket = connect(users.port, '127.0.0.1');
  const began = await users.statementsOf(async () => {
    socket.write(
      `${head.join('\r\n')}\r\n\r\n${part('operations')}${OPERATIONS}\r\n${part('map')}${MAP}\r\n${part(0, '; filename="a"')}`,
    );
    socket.end(fileOf(PNG, 50_000));
    await eventually(() => expect(socket.resume().destroyed).toBe(true));
  });
  expect(began.filter(({ sql }) => sql.includes('avatars'))).toEqual([]);
  expect(await avatarUrl()).toBeNull();
});

it('stops serving an image that is replaced, removed, or deleted with its account', async () => {
  const set = async () => (await upload(fileOf(PNG))).data.setAvatar.user.avatarUrl;
  const [replaced, removed] = [await set(), await set()];
  expect([await statusOf(replaced), await statusOf(removed)]).toEqual([404, 200]);

  expect(await users.ask(ada, 'mutation { removeAvatar { user { avatarUrl } } }')).toEqual({
    user: { avatarUrl: null },
  });
  expect(await statusOf(removed)).toBe(404);

  const deleted = await set();
  await users.ask(ada, `mutation { deleteAccount(password: "${PASSWORD}") { deletedId } }`);
  expect([await statusOf(deleted), await statusOf('/avatars/%00')]).toEqual([404, 404]);
});
