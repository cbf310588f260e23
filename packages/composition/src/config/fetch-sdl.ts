import { ConfigValueError, splitCredentials } from '@braid/runtime';
import { z } from 'zod';

const MAX_REDIRECTS = 3;
const MAX_BYTES = 32 * 1024 * 1024;
const NOT_A_SUBGRAPH = 'Point "subgraph_url" at the GraphQL endpoint of a federation subgraph.';

const sdlResponse = z.object({ data: z.object({ _service: z.object({ sdl: z.string() }) }) });
const errorResponse = z.object({ errors: z.array(z.object({ message: z.string() })).min(1) });

/** A subgraph that gave no answer of its own. It may be starting. */
export class SubgraphDownError extends ConfigValueError {
  constructor(message: string) {
    super(message, 'Start the subgraph, correct "subgraph_url", or read its schema from a "file".');
  }
}

export interface FetchOptions {
  readonly timeoutMs: number;
  readonly signal?: AbortSignal | undefined;
  /** One of undici's, for a proxy or certificates. */
  readonly dispatcher?: object | undefined;
}

/** Asks a running subgraph for its schema. Plain introspection would lose the federation directives. */
export async function fetchSdl(address: URL, given: Record<string, string>, options: FetchOptions): Promise<string> {
  const { url, authorization } = splitCredentials(address);
  const shown = displayUrl(url);
  const headers = headersOf(given);
  if (authorization && !headers.has('authorization')) headers.set('authorization', authorization);
  // `AbortSignal.any` would leave a trace of every poll on the caller's signal, which lives as long as a gateway does.
  const request = new AbortController();
  const abort = (): void => request.abort();
  const deadline = setTimeout(abort, options.timeoutMs);
  options.signal?.addEventListener('abort', abort);
  const posted = post(url, headers, { ...options, signal: request.signal }).finally(() => {
    clearTimeout(deadline);
    options.signal?.removeEventListener('abort', abort);
  });
  const { status, body } = await posted.catch((error: Error) => {
    if (error instanceof ConfigValueError || options.signal?.aborted) throw error;
    const cause = error.cause as NodeJS.ErrnoException | undefined;
    const reason = request.signal.aborted ? `no reply in ${options.timeoutMs} ms` : (cause?.code ?? cause?.message);
    const message = `Cannot reach ${shown} (${reason ?? 'the request failed'}).`;
    if (!/CERT|SSL|TLS|SIGNATURE/.test(cause?.code ?? '')) throw new SubgraphDownError(message);
    throw new ConfigValueError(
      message,
      'Check its certificate. NODE_EXTRA_CA_CERTS names a private CA, as does fetch.tls for a gateway.',
    );
  });

  const sdl = sdlResponse.safeParse(body).data?.data._service.sdl;
  if (sdl !== undefined) return sdl;
  if (status === 401 || status === 403) {
    throw new ConfigValueError(
      `${shown} answered HTTP ${status}.`,
      'Give its credentials under "introspection_headers".',
    );
  }
  const errorMessage = errorResponse.safeParse(body).data?.errors[0]?.message;
  const message = `${shown} answered HTTP ${status} without a schema${errorMessage ? `: ${errorMessage}` : '.'}`;
  throw status > 501 || status === 408 ? new SubgraphDownError(message) : new ConfigValueError(message, NOT_A_SUBGRAPH);
}

/** Leaves out the parts that may hold a secret. */
export function displayUrl(url: URL): string {
  return url.origin + url.pathname;
}

function headersOf(given: Record<string, string>): Headers {
  const headers = new Headers({ 'content-type': 'application/json', accept: 'application/json' });
  for (const [name, value] of Object.entries(given)) {
    try {
      headers.set(name, value);
    } catch {
      throw new ConfigValueError(
        `The header "${name}" cannot be sent.`,
        'Keep its name to one word and its value to one line.',
      );
    }
  }
  return headers;
}

async function post(
  url: URL,
  headers: Headers,
  { signal, dispatcher }: FetchOptions,
): Promise<{ status: number; body: unknown }> {
  const init = {
    method: 'POST',
    headers,
    body: JSON.stringify({ query: 'query SubgraphSdl { _service { sdl } }' }),
    signal,
    dispatcher,
  } as RequestInit;
  // A redirect to another origin would take the headers to a host that nobody configured.
  const send = (to: URL): Promise<Response> => fetch(to, { ...init, redirect: 'manual' });
  let response = await send(url);
  for (let left = MAX_REDIRECTS; left > 0 && [307, 308].includes(response.status); left--) {
    const next = URL.parse(response.headers.get('location') ?? '', response.url);
    if (next?.origin !== url.origin) break;
    await response.body?.cancel();
    response = await send(next);
  }

  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of response.body ?? []) {
    bytes += chunk.length;
    if (bytes > MAX_BYTES) throw new ConfigValueError(`${displayUrl(url)} sent more than 32 MB.`, NOT_A_SUBGRAPH);
    chunks.push(chunk);
  }

  try {
    return { status: response.status, body: JSON.parse(new TextDecoder().decode(Buffer.concat(chunks))) };
  } catch {
    return { status: response.status, body: undefined };
  }
}
