import type { Health } from '@braid/registry-client';

const TIMEOUT_MS = 2_000;

/** Sends `{ __typename }`, which any GraphQL server can answer. Only the HTTP status is read. */
export async function checkHealth(url: string): Promise<Health> {
  if (!/^https?:/i.test(url)) return { state: 'down', reason: 'It runs only inside "braid up".' };
  const began = performance.now();
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ query: '{ __typename }' }),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    const latencyMs = performance.now() - began;
    await response.body?.cancel();
    // A subgraph that demands the gateway's credentials is still up.
    if (response.ok || response.status === 401 || response.status === 403) return { state: 'up', latencyMs };
    return { state: 'down', reason: `It answered with status ${response.status}.` };
  } catch (error) {
    const { name, cause } = error as Error;
    if (name === 'TimeoutError') return { state: 'down', reason: `It did not answer in ${TIMEOUT_MS / 1000} s.` };
    const { code, message } = Object(cause) as Partial<NodeJS.ErrnoException>;
    return { state: 'down', reason: `It cannot be reached (${code ?? message}).` };
  }
}
