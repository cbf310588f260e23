import { createHash } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@braid/runtime';
import { RegistryAuthError, type RegistryClient } from './registry-client.js';
import type { SupergraphSource } from './source.js';

const POLL_MS = 500;
const CONTRACT_HEADING = '# contract: ';

/** Follows a registry, and keeps the last good supergraph in a file to start from when the registry cannot supply one. */
export function registrySource(
  client: RegistryClient,
  cacheFile: string | undefined,
  logger: Logger,
): SupergraphSource {
  const { contract } = client;
  const file = fileFor(client, cacheFile);
  // The first line says whose supergraph it is, in case the settings of two gateways lead to one file.
  const heading = contract === undefined ? '' : `${CONTRACT_HEADING}${contract}\n`;
  let isForbidden = false;
  async function lastGood(): Promise<string | undefined> {
    // The token is for another graph, so the saved one is not what this gateway is meant to serve.
    if (isForbidden) return undefined;
    const text = await readFile(file, 'utf8').catch(() => undefined);
    const sdl = text?.startsWith(heading) ? text.slice(heading.length) : undefined;
    return sdl?.startsWith(CONTRACT_HEADING) ? undefined : sdl;
  }
  let hasStarted = false;

  /** With nothing to serve, a gateway waits: in a new deployment it may well start before the first publish. */
  async function readOrWait(signal: AbortSignal): Promise<string> {
    for (let complaint = ''; ; await sleep(POLL_MS, undefined, { signal })) {
      try {
        return await client.supergraph(signal);
      } catch (error) {
        isForbidden = error instanceof RegistryAuthError && error.status === 403;
        if (error instanceof RegistryAuthError || (await lastGood()) !== undefined) throw error;
        const { message } = error as Error;
        if (message !== complaint) logger.warn({ reason: message }, 'waiting for a supergraph');
        complaint = message;
      }
    }
  }

  return {
    origin: `The supergraph from ${client.origin}`,
    contract,
    read: (signal) => (hasStarted ? client.supergraph(signal) : readOrWait(signal)),
    changed: (signal) => sleep(POLL_MS, undefined, { signal }),
    lastGood,
    async accepted(sdl) {
      hasStarted = true;
      // Other workers write the same file, and a crash must not leave half of it.
      const draft = `${file}.${process.pid}`;
      try {
        await mkdir(dirname(file), { recursive: true });
        await writeFile(draft, heading + sdl, { flush: true });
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

function fileFor({ origin, contract }: RegistryClient, configured: string | undefined): string {
  const file =
    configured ?? join('.braid', `supergraph-${createHash('sha256').update(origin).digest('hex').slice(0, 8)}.graphql`);
  if (contract === undefined) return file;
  const extension = extname(file);
  return `${file.slice(0, file.length - extension.length)}.contract-${contract}${extension}`;
}
