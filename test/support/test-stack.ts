import { randomBytes } from 'node:crypto';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { braidUp } from './braid-process.js';
import { scratchFolder } from './scratch-folder.js';

export interface TestStack {
  url: string;
  adminUrl: string;
  /** Where `braid` finds this stack's data. */
  place: { cwd: string; env: NodeJS.ProcessEnv };
  /** Stops the process and keeps the data. */
  halt(): Promise<void>;
  remove(): Promise<void>;
}

/** A `braid up` of its own: on TEST_DATABASE_URL's and TEST_NATS_URL's servers if they are set, else embedded. */
export function startTestStack(...args: string[]): Promise<TestStack> {
  return startTestStackWith({}, ...args);
}

/** As `startTestStack`, with further variables. */
export async function startTestStackWith(settings: NodeJS.ProcessEnv, ...args: string[]): Promise<TestStack> {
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
  const { url, adminUrl, stop } = await braidUp(args, place);

  return {
    url,
    adminUrl,
    place,
    halt: async () => void (await stop()),
    async remove() {
      await stop();
      await database?.drop();
      await folder.remove();
    },
  };
}
