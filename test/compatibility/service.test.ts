import { mkdir, readdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { NewService } from '../shipping/new-service.js';
import { braid } from '../support/braid-process.js';
import { furnishAsClone, ROOT } from '../support/scratch-clone.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { Clone, RELEASES, SERVICE_FILE_SUFFIX } from './release.js';

it.each(RELEASES)(
  'a service from "braid new" of $version generates its types, builds, type-checks and passes its test',
  { timeout: 300_000 },
  async (release) => {
    const clone = await scratchFolder();
    onTestFinished(clone.remove);
    await furnishAsClone(clone.path);
    const cwd = join(clone.path, 'services', 'reviews');
    for (const file of await readdir(release.path('service'), { recursive: true })) {
      if (!file.endsWith(SERVICE_FILE_SUFFIX)) continue;
      const target = join(cwd, file.slice(0, -SERVICE_FILE_SUFFIX.length));
      await mkdir(dirname(target), { recursive: true });
      await writeFile(target, release.text(join('service', file)));
    }

    const service = new NewService(cwd);
    await service.run('build');
    const tsc = [process.execPath, new Clone(ROOT).resolve('typescript/bin/tsc')];
    expect(await braid(['--noEmit'], { cwd, program: tsc })).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(await service.run('test')).toMatch(/Tests +[1-9]\d* passed \(/);
  },
);
