import type { UsageReport } from '@braid/registry-client';
import { ConfigError, decodeText } from '@braid/runtime';

const TIMEOUT_MS = 5000;

/** The registry answered, but not with what was asked for. */
class RegistryError extends ConfigError {
  constructor(
    message: string,
    readonly status: number,
  ) {
    super(message);
  }
}

/** The registry rejected the token or knows nothing of contracts, and a retry would get the same response. */
export class RegistryAuthError extends RegistryError {}

/** The two routes of a registry that a gateway uses. */
export class RegistryClient {
  readonly origin: string;
  #latest: { etag: string | null; sdl: string } | undefined;

  constructor(
    url: string,
    private readonly token: string | undefined,
    readonly contract?: string,
  ) {
    this.origin = url.replace(/\/+$/, '');
  }

  async supergraph(signal: AbortSignal): Promise<string> {
    signal.throwIfAborted();
    const etag = this.#latest?.etag;
    const { contract } = this;
    const path = contract === undefined ? '/supergraph' : `/supergraph?contract=${encodeURIComponent(contract)}`;
    const { status, headers, bytes } = await this.#ask(path, {
      headers: etag ? { 'if-none-match': etag } : {},
    });
    // A registry of release 0.1.0 ignores the parameter, and sends the full graph.
    if (contract !== undefined && headers.get('braid-contract') !== contract) {
      throw new RegistryAuthError(
        `The registry at ${this.origin} did not send the contract "${contract}". Upgrade it to a release with contracts.`,
        status,
      );
    }
    if (status === 304 && this.#latest) return this.#latest.sdl;
    this.#latest = { etag: headers.get('etag'), sdl: decodeText(bytes, this.origin) };
    return this.#latest.sdl;
  }

  async report(usage: UsageReport): Promise<void> {
    await this.#ask('/usage', {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(usage),
    });
  }

  async #ask(path: string, request: RequestInit): Promise<{ status: number; headers: Headers; bytes: Uint8Array }> {
    const headers = { ...request.headers, ...(this.token ? { authorization: `Bearer ${this.token}` } : {}) };
    let response: Response;
    let bytes: Uint8Array;
    try {
      response = await fetch(this.origin + path, {
        ...request,
        headers,
        redirect: 'manual',
        signal: AbortSignal.timeout(TIMEOUT_MS),
      });
      bytes = new Uint8Array(await response.arrayBuffer());
    } catch (error) {
      const { cause, message } = error as Error;
      throw new ConfigError(
        `Cannot reach the registry at ${this.origin}: ${cause instanceof Error ? cause.message : message}.`,
      );
    }

    const { status } = response;
    if (response.ok || status === 304) return { status, headers: response.headers, bytes };
    const graph = this.contract === undefined ? 'the full graph' : `the contract "${this.contract}"`;
    if (status === 401 || status === 403) {
      const wanted = status === 401 ? 'a token that it knows' : `a token that may read ${graph}`;
      throw new RegistryAuthError(
        `The registry at ${this.origin} rejected the gateway. Set BRAID_REGISTRY_TOKEN to ${wanted}.`,
        status,
      );
    }
    const missing = this.contract === undefined ? 'has no supergraph yet' : `does not have ${graph}`;
    throw new RegistryError(
      `The registry at ${this.origin} ${status === 404 ? missing : `answered with status ${status}`}.`,
      status,
    );
  }
}

export type { UsageReport };
