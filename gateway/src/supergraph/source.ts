import { setTimeout as sleep } from 'node:timers/promises';
import { decodeText, readTextFile, ConfigError, splitCredentials } from '@braid/runtime';

/** Where supergraphs come from. */
export interface SupergraphSource {
  /** Names the source in messages. */
  readonly origin: string;
  /** The registry's contract that it gives, if it is not the full graph. */
  readonly contract?: string;
  /** The SDL as it stands now. */
  read(signal: AbortSignal): Promise<string>;
  /** Settles when it is worth reading again. A source without it never changes. */
  changed?(signal: AbortSignal): Promise<void>;
  /** What was last accepted, for a start when `read` gives nothing that can be served. */
  lastGood?(): Promise<string | undefined>;
  /** Told of each SDL that the gateway has begun to serve. */
  accepted?(sdl: string): Promise<void>;
}

const DOWNLOAD_TIMEOUT_MS = 10_000;

export function fixedSource(sdl: string): SupergraphSource {
  return { origin: 'The supergraph', read: async () => sdl };
}

/** A file or URL, read again and again. A watcher would miss a rename or a swapped symlink. */
export function polledSource(location: string, pollMs: number): SupergraphSource {
  const changed = (signal: AbortSignal): Promise<void> => sleep(pollMs, undefined, { signal });
  if (!/^https?:\/\//i.test(location)) return { origin: location, read: () => readTextFile(location), changed };
  if (!URL.canParse(location)) throw new ConfigError('The supergraph URL is not valid. Check how it is written.');

  // A query string may hold a signature, so messages leave it out.
  const { origin, pathname } = new URL(location);
  return { origin: origin + pathname, read: () => download(location, origin + pathname), changed };
}

async function download(location: string, origin: string): Promise<string> {
  const { url, authorization } = splitCredentials(location);
  const headers: Record<string, string> = authorization ? { authorization } : {};
  let reason: string;
  try {
    const response = await fetch(url, {
      headers,
      redirect: 'manual',
      signal: AbortSignal.timeout(DOWNLOAD_TIMEOUT_MS),
    });
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (response.ok) return decodeText(bytes, origin);
    reason = `it answered with status ${response.status}`;
    if (response.headers.has('location')) reason += ', and redirects are not followed';
  } catch (error) {
    const { cause, message } = error as Error;
    reason = cause instanceof Error ? cause.message : message;
  }
  throw new ConfigError(`Cannot read ${origin}: ${reason}. Check the URL, and that its server is up.`);
}
