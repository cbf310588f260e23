import { ConfigValueError } from '@braid/runtime';
import { z } from 'zod';

const MAX_BYTES = 32 * 1024 * 1024;
const NOT_A_SUBGRAPH = 'Point "subgraph_url" at the GraphQL endpoint of a federation subgraph.';

const sdlResponse = z.object({ data: z.object({ _service: z.object({ sdl: z.string() }) }) });
const errorResponse = z.object({ errors: z.array(z.object({ message: z.string() })).min(1) });

/** Asks a running subgraph for its schema. Plain introspection would lose the federation directives. */
export async function fetchSdl(url: URL, given: Record<string, string>, timeoutMs: number): Promise<string> {
  const shown = displayUrl(url);
  const { status, body } = await post(url, headersOf(given), timeoutMs).catch((error: Error) => {
    if (error instanceof ConfigValueError) throw error;
    const cause = error.cause as NodeJS.ErrnoException | undefined;
    const reason = error.name === 'TimeoutError' ? `no reply in ${timeoutMs} ms` : (cause?.code ?? cause?.message);
    const hint = 'Start the subgraph, correct "subgraph_url", or read its schema from a "file".';
    throw new ConfigValueError(`Cannot reach ${shown} (${reason ?? 'the request failed'}).`, hint);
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
  throw new ConfigValueError(
    `${shown} answered HTTP ${status} without a schema${errorMessage ? `: ${errorMessage}` : '.'}`,
    NOT_A_SUBGRAPH,
  );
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

async function post(url: URL, headers: Headers, timeoutMs: number): Promise<{ status: number; body: unknown }> {
  const response = await fetch(url, {
    method: 'POST',
    headers,
    body: JSON.stringify({ query: 'query SubgraphSdl { _service { sdl } }' }),
    // A redirect would take the headers to a host that nobody configured.
    redirect: 'manual',
    signal: AbortSignal.timeout(timeoutMs),
  });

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
