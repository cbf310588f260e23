import { ConfigError, decodeText } from '@braid/runtime';

const TIMEOUT_MS = 5000;

/** The registry rejected the token, and a retry would get the same response. */
export class RegistryAuthError extends ConfigError {}

/** The two routes of a registry that a gateway uses. */
export class RegistryClient {
  readonly origin: string;
  #latest: { etag: string | null; sdl: string } | undefined;

  constructor(
    url: string,
    private readonly token: string | undefined,
  ) {
    this.origin = url.replace(/\/+$/, '');
  }

  async supergraph(signal: AbortSignal): Promise<string> {
    signal.throwIfAborted();
    const etag = this.#latest?.etag;
    const { status, headers, bytes } = await this.#ask('/supergraph', {
      headers: etag ? { 'if-none-match': etag } : {},
    });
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
    if (status === 401 || status === 403) {
      throw new RegistryAuthError(
        `The registry at ${this.origin} rejected the gateway. Set BRAID_REGISTRY_TOKEN to a token that it knows.`,
      );
    }
    throw new ConfigError(
      `The registry at ${this.origin} ${status === 404 ? 'has no supergraph yet' : `answered with status ${status}`}.`,
    );
  }
}

export interface OperationUsage {
  /** A hash of the operation's text. */
  readonly id: string;
  readonly name: string | null;
  readonly client: { readonly name: string | null; readonly version: string | null };
  readonly count: number;
  /** Such as `Post`, `Post.title`, `Query.posts(first:)` and `Role.ADMIN`. Only enum values are ever included. */
  readonly coordinates: readonly string[];
}

export interface UsageReport {
  readonly operations: readonly OperationUsage[];
}
