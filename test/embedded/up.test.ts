import { readdir, readFile, stat } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { eventually } from '@braid/kit/testing';
import { listen } from '@braid/runtime';
import PostalMime from 'postal-mime';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { mutate } from '../support/account.js';
import { braid, braidUp, type RunningBraid } from '../support/braid-process.js';
import { postQuery, signUp } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';

const COUNTS = '{ users { totalCount } posts { totalCount } }';
const ANY_PORTS = ['--port', '0', '--admin-port', '0'];

let folder: Awaited<ReturnType<typeof scratchFolder>>;
let running: RunningBraid;
const place = () => ({ cwd: folder.path });

beforeAll(async () => {
  folder = await scratchFolder();
  running = await braidUp(['--demo'], place());
});
afterAll(async () => {
  await running?.stop();
  await folder.remove();
});

describe('braid up --demo', () => {
  it('prints a request that works, on loopback', async () => {
    const [, url, type, body] = /curl (\S+) -H 'content-type: (.+)' -d '(.+)'/.exec(running.stdout)!;
    const response = await fetch(url!, { method: 'POST', headers: { 'content-type': type! }, body });

    const post = { title: expect.any(String), author: { name: expect.any(String) }, commentCount: expect.any(Number) };
    expect(await response.json()).toEqual({ data: { posts: { nodes: [post, post] } } });
    expect(new URL(url!).hostname).toBe('127.0.0.1');
  });

  it('makes only ordinary members', async () => {
    expect(await postQuery(running.url, '{ users { nodes { role } } }')).toEqual({
      data: { users: { nodes: Array(5).fill({ role: 'MEMBER' }) } },
    });
  });

  it('writes mail into its data folder, for its owner alone, and none for the demo accounts', async () => {
    await signUp(running.url, 'reader');
    const mailFolder = join(folder.path, /Mail is written to (\S+)\. /.exec(running.stdout)![1]!);
    const file = await eventually(async () => {
      const names = await readdir(mailFolder);
      expect(names).toEqual([expect.stringMatching(/\.eml$/)]);
      return join(mailFolder, names[0]!);
    });
    expect((await stat(file)).mode & 0o777).toBe(0o600);

    const raw = await readFile(file, 'utf8');
    expect((await PostalMime.parse(raw)).to).toMatchObject([{ address: 'reader@example.com' }]);
    // The token can be copied from the file as it is.
    await mutate(running.url, `verifyEmail(token: "${/^[\w-]{43}$/m.exec(raw)![0]}") { user { id } }`);
  });

  it.each([
    ['up', ANY_PORTS],
    ['grant', ['mira', 'ADMIN']],
  ])('keeps "braid %s" out of its data folder', async (command, args) => {
    expect(await braid([command, ...args], place())).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('in use by another Braid process'),
    });
  });

  it('keeps data and sessions through kill -9, and fills only once', async () => {
    const token = await signUp(running.url, 'survivor');
    const counts = await postQuery(running.url, COUNTS);
    await running.stop('SIGKILL');

    running = await braidUp(['--demo'], place());
    expect(await postQuery(running.url, COUNTS)).toEqual(counts);
    expect(await postQuery(running.url, '{ me { username } }', token)).toEqual({
      data: { me: { username: 'survivor' } },
    });
  });

  it('ends with status 0 on SIGTERM', async () => {
    expect((await running.stop()).status).toBe(0);
  });

  it('does not start with a bad setting', async () => {
    await running.stop();
    expect(await braid(['up', ...ANY_PORTS], { ...place(), env: { BRAID_SIGN_UP: 'no' } })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('BRAID_SIGN_UP is "no". Use open or closed.'),
    });
  });

  it('fills a site where sign-up is closed and only admins post', async () => {
    const env = { BRAID_SIGN_UP: 'closed', BRAID_POSTING_ROLE: 'admin' };
    const { url, stop } = await braidUp(['--demo', '--data', 'closed'], { ...place(), env });
    onTestFinished(async () => void (await stop()));
    expect(await postQuery(url, '{ users { nodes { role } } posts { totalCount } }')).toEqual({
      data: { users: { nodes: Array(5).fill({ role: 'MEMBER' }) }, posts: { totalCount: 25 } },
    });
    await expect(signUp(url, 'stranger')).rejects.toThrow('Sign-up is closed');
  });

  it('says so when its port is taken', async () => {
    await running.stop();
    const holder = await listen(createServer(), { host: '127.0.0.1', port: 0 });
    onTestFinished(() => holder.drain(0));

    expect(await braid(['up', '--port', String(holder.port), '--admin-port', '0'], place())).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`braid: Port ${holder.port} on 127.0.0.1 is in use.`),
    });
  });
});
