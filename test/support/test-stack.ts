import { randomBytes } from 'node:crypto';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { braidUp, type Outcome } from './braid-process.js';
import { scratchFolder } from './scratch-folder.js';

export interface TestStack {
  url: string;
  adminUrl: string;
  /** Where `braid` finds this stack's data. */
  place: { cwd: string; env: NodeJS.ProcessEnv };
  /** Stops the process and keeps the data. */
  halt(): Promise<Outcome>;
  remove(): Promise<void>;
}

export interface TestStackOptions {
  args?: string[];
  settings?: NodeJS.ProcessEnv;
  /** Runs before the start, while other commands can still open an embedded database. */
  prepare?(place: TestStack['place']): Promise<void>;
}

/** A `braid up` of its own: on TEST_DATABASE_URL's and TEST_NATS_URL's servers if they are set, else embedded. */
export function startTestStack(...args: string[]): Promise<TestStack> {
  return startTestStackWith({ args });
}

export async function startTestStackWith({ args = [], settings, prepare }: TestStackOptions): Promise<TestStack> {
  const folder = await scratchFolder();
  const serverUrl = testServerUrl('TEST_DATABASE_URL');
  const database = serverUrl ? await createScratchDatabase(serverUrl) : undefined;
  const env = {
    DATABASE_URL: database?.url,
    NATS_URL: testServerUrl('TEST_NATS_URL'),
    NATS_NAMESPACE: `story-${randomBytes(6).toString('hex')}`,
    ...settings,
  };
  const place = { cwd: folder.path, env };
  const removeData = async () => {
    await database?.drop();
    await folder.remove();
  };
  const { url, adminUrl, stop } = await Promise.resolve(prepare?.(place))
    .then(() => braidUp(args, place))
    .catch((error: unknown) => removeData().then(() => Promise.reject(error as Error)));

  return {
    url,
    adminUrl,
    place,
    halt: () => stop(),
    async remove() {
      await stop();
      await removeData();
    },
  };
}
