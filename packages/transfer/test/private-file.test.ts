import { readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { writePrivateFile } from '../src/index.js';
import { testFolder } from './sources.js';

function earlierBackup() {
  const folder = testFolder();
  const path = join(folder, 'backup');
  writeFileSync(path, 'old', { mode: 0o644 });
  return { folder, path };
}

describe('writePrivateFile', () => {
  it('replaces a file only once the new one is whole, and lets nobody else read either half', async () => {
    const { folder, path } = earlierBackup();
    await writePrivateFile(path, async (write) => {
      await write('ne');
      expect(readFileSync(path, 'utf8')).toBe('old');
      expect(statSync(join(folder, readdirSync(folder).sort()[1]!)).mode & 0o777).toBe(0o600);
      await write('w');
    });
    expect([readFileSync(path, 'utf8'), statSync(path).mode & 0o777, readdirSync(folder)]).toEqual([
      'new',
      0o600,
      ['backup'],
    ]);
  });

  it('leaves the earlier file, and nothing else, after a failure', async () => {
    const { folder, path } = earlierBackup();
    const writing = writePrivateFile(path, (write) => write('half').then(() => Promise.reject(new Error('lost'))));
    await expect(writing).rejects.toThrow('lost');
    expect([readFileSync(path, 'utf8'), readdirSync(folder)]).toEqual(['old', ['backup']]);
  });

  it('writes through a symbolic link', async () => {
    const { folder, path } = earlierBackup();
    symlinkSync(path, join(folder, 'latest'));
    await writePrivateFile(join(folder, 'latest'), (write) => write('new'));
    expect(readFileSync(path, 'utf8')).toBe('new');
  });

  it('names a path that it cannot use', async () => {
    const folder = testFolder();
    await expect(writePrivateFile(folder, (write) => write(''))).rejects.toThrow('is not a file');
    await expect(writePrivateFile(join(folder, 'no/x'), (write) => write(''))).rejects.toThrow(
      'its folder does not exist',
    );
  });
});
