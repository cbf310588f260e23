import { execFileSync } from 'node:child_process';
import { appendFile, cp } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';

const NOT_SOURCE = ['node_modules', 'dist', 'generated', '.git', '.turbo', '.braid'];
const TURBO = join(ROOT, 'node_modules', 'turbo', 'bin', 'turbo');

/** turbo runs a task again exactly when its hash changes. */
function taskHashes(cwd: string): Map<string, string> {
  const env = { PATH: process.env.PATH, TURBO_TELEMETRY_DISABLED: '1' };
  const plan = execFileSync(process.execPath, [TURBO, 'run', 'test', '--dry=json'], {
    cwd,
    env,
    stdio: 'pipe',
    maxBuffer: 2 ** 26,
  });
  const tasks: { taskId: string; hash: string; command: string }[] = JSON.parse(plan.toString()).tasks;
  return new Map(tasks.filter(({ command }) => command !== '<NONEXISTENT>').map(({ taskId, hash }) => [taskId, hash]));
}

it('rebuilds and retests only a changed service and what depends on it', async () => {
  const copy = await scratchFolder();
  onTestFinished(copy.remove);
  await cp(ROOT, copy.path, { recursive: true, filter: (path) => !NOT_SOURCE.includes(basename(path)) });

  let before = taskHashes(copy.path);
  async function rerunAfterChanging(file: string): Promise<string[]> {
    await appendFile(join(copy.path, file), '\n');
    const after = taskHashes(copy.path);
    const changed = [...after.keys()].filter((task) => after.get(task) !== before.get(task));
    before = after;
    return changed.map((task) => task.replace('@braid/', '')).sort();
  }

  expect(await rerunAfterChanging('services/posts/src/resolvers.ts')).toEqual([
    'cli#build',
    'cli#test',
    'posts#build',
    'posts#test',
    'test#test',
  ]);
  expect(await rerunAfterChanging('services/posts/test/one-more.test.ts')).toEqual(['posts#test']);
});
