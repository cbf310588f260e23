import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Note } from '@braid/transfer';
import { describe, expect, it } from 'vitest';
import { withProgressBar } from '../src/transfer/progress-bar.js';
import { summaryOf } from '../src/transfer/summary.js';

const MAIN = fileURLToPath(new URL('../dist/main.js', import.meta.url));

/** Runs in an empty folder, and tells what is left there. */
function braid(line: string, input = '') {
  const cwd = mkdtempSync(join(tmpdir(), 'braid-cli-'));
  const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...line.split(' ')], {
    cwd,
    env: {},
    input,
    encoding: 'utf8',
  });
  const left = readdirSync(cwd);
  rmSync(cwd, { recursive: true });
  return { status, stdout, stderr, left };
}

describe('braid import and braid export', () => {
  it.each([
    ['import missing.csv', 1, 'Cannot read missing.csv: there is no such file'],
    ['import -', 2, 'add --as users|posts|comments'],
    ['export backup.jsonl', 1, 'Give --data, or set USERS_DATABASE_URL'],
  ])('refuses "%s" before making a database', (line, status, message) => {
    expect(braid(line, 'id,title')).toEqual({ status, stdout: '', stderr: expect.stringContaining(message), left: [] });
  });

  it('leaves no data folder after a dry run, and shows control codes as text', { timeout: 180_000 }, () => {
    expect(braid('import - --as users --dry-run', 'username,email,name\n\u009b2J,a@example.com,A\n')).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('line 2 (users row 1), column "username": "\\u009b2J" must be 2 to 40'),
      left: [],
    });
  });
});

describe('the summary', () => {
  it('counts what is added and skipped, and lists what is ignored', () => {
    const tallies = [
      { kind: 'users', added: 1, drafts: 0, known: 0, ignoredColumns: ['phone', '\u001b[2J'] },
      { kind: 'posts', added: 1200, drafts: 2, known: 3, ignoredColumns: [] },
    ];
    expect(summaryOf({ outcome: 'imported', tallies, ignoredLists: ['albums'] }, true).split('\n')).toEqual([
      'Would add 1 user and 1,200 posts.',
      'Drafts, which only their authors can see: 2 posts.',
      'Skipped 3 posts, imported before.',
      'Ignored columns of users: phone, \\u001b[2J.',
      'Ignored parts of the file: albums.',
      'This was a dry run: nothing was written.',
    ]);
  });

  it("lists what another system's export has that is not taken as it is", () => {
    const notes: Note[] = [
      { section: 'changed', what: 'slugs that were taken', count: 1, examples: ['a is now a-2'] },
      { section: 'left out', what: 'pages', count: 1200, examples: ['About\nus', '\u001b[2J'] },
      { section: 'left out', what: 'pingbacks', count: 2, examples: [] },
    ];
    expect(summaryOf({ outcome: 'imported', tallies: [], ignoredLists: [], notes }, false).split('\n')).toEqual([
      'The file has no rows.',
      'Left out:',
      '  pages: 1,200 (About us; \\u001b[2J; …)',
      '  pingbacks: 2',
      'Changed:',
      '  slugs that were taken: 1 (a is now a-2)',
    ]);
  });

  it('tells which part of a restore was left to do', () => {
    const result = {
      outcome: 'restored',
      createdAt: 'then',
      counts: { users: 2, posts: 1 },
      known: ['users'],
    } as const;
    expect(summaryOf(result, false)).toBe(
      'Restored 1 post from the export of then.\nIts users had been restored before.',
    );
  });
});

describe('the progress bar', () => {
  it.each([
    [true, ['Reading [##########---------------] 40%', 'Writing…', '']],
    [false, []],
  ])('with isTTY %s draws %j', async (isTTY, frames) => {
    const written: string[] = [];
    await withProgressBar({ isTTY, write: (text: string) => written.push(text) }, async (onProgress) => {
      for (const fraction of [0.4, 0.401]) onProgress?.('Reading', fraction);
      onProgress?.('Writing');
    });
    expect(written).toEqual(frames.map((frame) => `\r\x1b[K${frame}`));
  });
});
