import { createServer } from 'node:http';
import { listen } from '@braid/runtime';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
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
