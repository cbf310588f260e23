import { mkdir, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { lacks, run } from './programs.js';

it.skipIf(lacks('bwrap'))("gives compose's second gateway a token for its current contract, and no other", async () => {
  const { path, remove } = await scratchFolder();
  onTestFinished(remove);
  for (const volume of ['postgres', 'gateway', 'contract', 'services/registry', 'services/posts'])
    await mkdir(join(path, volume), { recursive: true });
  const read = (file: string) => readFile(join(path, file), 'utf8');
  async function tokensAfterStart(contract: string): Promise<string[]> {
    const flags = ['/usr', '/bin', '/lib', '/lib64'].flatMap((folder) => ['--ro-bind-try', folder, folder]);
    const script = await readFile(join(ROOT, 'deploy/make-secrets.sh'), 'utf8');
    const env = { PATH: '/usr/bin:/bin', BRAID_CONTRACT: contract };
    await run('bwrap', [...flags, '--dev', '/dev', '--bind', path, '/secrets', 'sh', '-c', script], '', env);
    return (await readdir(join(path, 'services/registry/tokens'))).sort();
  }

  expect(await tokensAfterStart('')).toEqual(['gateway.gateway', 'posts.team']);
  expect(await tokensAfterStart('partner')).toEqual(['gateway.gateway', 'partner.contract', 'posts.team']);
  expect(await tokensAfterStart('public')).toEqual(['gateway.gateway', 'posts.team', 'public.contract']);
  const token = await read('contract/registry-token');
  expect(await read('services/registry/tokens/public.contract')).toBe(token);
  expect(await read('gateway/registry-token')).not.toBe(token);
  await expect(tokensAfterStart('../admin')).rejects.toThrow('BRAID_CONTRACT is "../admin"');
});
