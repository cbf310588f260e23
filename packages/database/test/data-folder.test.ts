import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createLogger } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { POSTGRES_MAJOR } from '../src/embedded-engine.js';
import { lockFolder } from '../src/folder-lock.js';
import { openDatabase } from '../src/index.js';

const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });

async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'braid-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

it(
  'finishes an interrupted first start, keeps a second process out, and loses nothing to kill -9',
  { timeout: 180_000 },
  async () => {
    const dataDir = await scratchFolder();
    await mkdir(join(dataDir, 'pglite'));
    await writeFile(join(dataDir, 'pglite', 'PG_VERSION'), '');
    await writeFile(join(dataDir, 'pglite.unfinished'), '');

    const script = join(import.meta.dirname, 'write-and-wait.js');
    const first = spawn(process.execPath, [script, dataDir], { stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void first.kill('SIGKILL'));
    await once(first.stdout, 'data');
    await expect(openDatabase({ dataDir, logger })).rejects.toThrow('is in use by another Braid process');

    first.kill('SIGKILL');
    await once(first, 'exit');
    const database = await openDatabase({ dataDir, logger });
    const db = await database.open('app', []);
    expect(await db.selectFrom('notes').selectAll().execute()).toEqual([{ text: 'acknowledged' }]);
    await database.close();
    expect(await readFile(join(dataDir, 'pglite', 'PG_VERSION'), 'utf8')).toBe(`${POSTGRES_MAJOR}\n`);
  },
);

it.each([
  ['short', 'data'],
  ['long', 'x'.repeat(150)],
])('locks a folder with a %s path until it is let go', async (_, name) => {
  const folder = join(await scratchFolder(), name);
  await mkdir(folder);
  const unlock = await lockFolder(folder);
  await expect(lockFolder(folder)).rejects.toThrow('is in use');
  await unlock();
  await expect(lockFolder(folder).then((again) => again())).resolves.toBeUndefined();
});

it('names a data folder that is a file', async () => {
  const dataDir = join(await scratchFolder(), 'file');
  await writeFile(dataDir, '');
  await expect(openDatabase({ dataDir, logger })).rejects.toThrow(`Cannot use ${dataDir} as the data folder`);
});

it.each([
  [17, 'older'],
  [99, 'newer'],
])('says how to move the data out of a folder of PostgreSQL %i, and leaves it unchanged', async (major, age) => {
  const dataDir = await scratchFolder();
  await mkdir(join(dataDir, 'pglite'));
  await writeFile(join(dataDir, 'pglite', 'PG_VERSION'), `${major}\n`);

  const { message } = await openDatabase({ dataDir, logger }).catch((error) => error);
  expect(message).toContain(`was made by PostgreSQL ${major}, and this release of Braid embeds PostgreSQL`);
  expect(message).toContain(
    `the ${age} release that made the folder, run "braid export backup.jsonl --data ${dataDir}"`,
  );
  expect(message).toContain("an export leaves out the registry's history");
  expect(await readdir(join(dataDir, 'pglite'))).toEqual(['PG_VERSION']);
});

it('quotes the folder in that command, if a shell would split it', async () => {
  const parent = await scratchFolder();
  const dataDir = join(parent, "Ada's data");
  await mkdir(join(dataDir, 'pglite'), { recursive: true });
  await writeFile(join(dataDir, 'pglite', 'PG_VERSION'), '17\n');
  await expect(openDatabase({ dataDir, logger })).rejects.toThrow(`--data '${parent}/Ada'\\''s data'"`);
});
