import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { expect, it, onTestFinished } from 'vitest';
import { braid, braidUp, type ProcessOptions } from '../support/braid-process.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { answersOf, buildCommunity } from './community.js';

const adminUrl = testServerUrl('TEST_DATABASE_URL');

async function whileUp<Result>(place: ProcessOptions, work: (url: string) => Promise<Result>): Promise<Result> {
  const running = await braidUp([], place);
  return work(running.url).finally(() => running.stop());
}

it.runIf(adminUrl)(
  'moves an embedded store to a PostgreSQL database for each service',
  { timeout: 180_000 },
  async () => {
    const folder = await scratchFolder();
    onTestFinished(folder.remove);
    const embedded = { cwd: folder.path };
    const server: ProcessOptions & { env: NodeJS.ProcessEnv } = { cwd: folder.path, env: {} };
    for (const variable of ['USERS_DATABASE_URL', 'POSTS_DATABASE_URL', 'COMMENTS_DATABASE_URL', 'DATABASE_URL']) {
      const database = await createScratchDatabase(adminUrl!);
      onTestFinished(database.drop);
      server.env[variable] = database.url;
    }

    const before = await whileUp(embedded, (url) => buildCommunity(url).then(() => answersOf(url)));
    expect(await braid(['export', 'backup.jsonl'], embedded)).toEqual({
      status: 0,
      stdout: 'Exported 2 users, 2 posts and 3 comments to backup.jsonl.\n',
      stderr: '',
    });
    expect((await stat(join(folder.path, 'backup.jsonl'))).mode & 0o777).toBe(0o600);

    await whileUp(server, async (url) => {
      expect(await braid(['import', 'backup.jsonl'], server)).toEqual({
        status: 0,
        stdout: expect.stringMatching(/^Restored 2 users, 2 posts and 3 comments from the export of /),
        stderr: '',
      });
      expect(await answersOf(url)).toEqual(before);
    });
  },
);
