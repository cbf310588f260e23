import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openSource, type Source } from '../src/index.js';

/** A folder that goes when the test ends. */
export function testFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'braid-transfer-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function sourceOf(content: string | Buffer, encoding?: string): Promise<Source> {
  const path = join(testFolder(), 'file');
  writeFileSync(path, content);
  const source = await openSource(path, encoding);
  onTestFinished(() => source.close());
  return source;
}
