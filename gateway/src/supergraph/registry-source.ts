import { createHash } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@braid/runtime';
import { RegistryAuthError, type RegistryClient } from './registry-client.js';
import type { SupergraphSource } from './source.js';

const POLL_MS = 500;

/** Follows a registry, and keeps the last good supergraph in a file to start from when the registry cannot supply one. */
export function registrySource(
  client: RegistryClient,
  cacheFile: string | undefined,
  logger: Logger,
): SupergraphSource {
  const file =
    cacheFile ??
    join('.braid', `supergraph-${createHash('sha256').update(client.origin).digest('hex').slice(0, 8)}.graphql`);
  const lastGood = (): Promise<string | undefined> => readFile(file, 'utf8').catch(() => undefined);
  let hasStarted = false;

  /** With nothing to serve, a gateway waits: in a new deployment it may well start before the first publish. */
  async function readOrWait(signal: AbortSignal): Promise<string> {
    for (let complaint = ''; ; await sleep(POLL_MS, undefined, { signal })) {
      try {
        return await client.supergraph(signal);
      } catch (error) {
        if (error instanceof RegistryAuthError || (await lastGood()) !== undefined) throw error;
        const { message } = error as Error;
        if (message !== complaint) logger.warn({ reason: message }, 'waiting for a supergraph');
        complaint = message;
      }
    }
  }

  return {
    origin: `The supergraph from ${client.origin}`,
    read: (signal) => (hasStarted ? client.supergraph(signal) : readOrWait(signal)),
    changed: (signal) => sleep(POLL_MS, undefined, { signal }),
    lastGood,
    async accepted(sdl) {
      hasStarted = true;
      // Other workers write the same file, and a crash must not leave half of it.
      const draft = `${file}.${process.pid}`;
      try {
        await mkdir(dirname(file), { recursive: true });
        await writeFile(draft, sdl, { flush: true });
        await rename(draft, file);
      } catch (error) {
        logger.warn(
          { reason: (error as Error).message },
          'cannot keep the supergraph for a restart; set registry.cacheFile',
        );
      }
    },
  };
}
