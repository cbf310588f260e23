import type { Proposal, Report, Usage } from './api/checks.js';
import type { Field, SubgraphStatus } from './api/graph.js';
import type { ExplainRequest, Explanation } from './api/plans.js';
import type { Bearer, Grant, IssuedToken } from './api/tokens.js';
import type { Version, VersionDetail } from './api/versions.js';

// Longer than the registry gives a composition.
const TIMEOUT_MS = 90_000;

export class RegistryError extends Error {
  override readonly name = 'RegistryError';

  constructor(
    message: string,
    /** Undefined when nothing answered. */
    readonly status?: number,
  ) {
    super(message);
  }
}

export class RegistryClient {
  readonly #url: string;
  readonly #token: string;

  constructor(url: string, token: string) {
    this.#url = url.replace(/\/+$/, '');
    this.#token = token;
  }

  bearer(): Promise<Bearer> {
    return this.#ask('GET', 'bearer');
  }

  check(proposal: Proposal): Promise<Report> {
    return this.#ask('POST', 'check', proposal);
  }

  publish(proposal: Proposal): Promise<Report> {
    return this.#ask('POST', 'publish', proposal);
  }

  /** Without `to`, undoes the latest publish that still stands. */
  rollback(to?: number): Promise<Version> {
    return this.#ask('POST', 'rollback', { to });
  }

  /** The newest first. */
  versions(limit: number, before?: number): Promise<Version[]> {
    return this.#ask('GET', `versions?limit=${limit}${before === undefined ? '' : `&before=${before}`}`);
  }

  version(number: number): Promise<VersionDetail> {
    return this.#ask('GET', `version?number=${number}`);
  }

  subgraphs(): Promise<SubgraphStatus[]> {
    return this.#ask('GET', 'subgraphs');
  }

  schema(subgraph: string): Promise<{ sdl: string }> {
    return this.#ask('GET', `schema?subgraph=${encodeURIComponent(subgraph)}`);
  }

  /** The deprecated first, then the busiest. */
  fields(): Promise<Field[]> {
    return this.#ask('GET', 'fields');
  }

  usage(coordinate: string): Promise<Usage> {
    return this.#ask('GET', `usage?coordinate=${encodeURIComponent(coordinate)}`);
  }

  supergraph(): Promise<{ sdl: string }> {
    return this.#ask('GET', 'supergraph');
  }

  plan(request: ExplainRequest): Promise<Explanation> {
    return this.#ask('POST', 'plan', request);
  }

  tokens(): Promise<IssuedToken[]> {
    return this.#ask('GET', 'tokens');
  }

  issueToken(name: string, grant: Grant): Promise<{ token: string }> {
    return this.#ask('POST', 'tokens', { name, ...grant });
  }

  revokeToken(name: string): Promise<IssuedToken> {
    return this.#ask('DELETE', `tokens?name=${encodeURIComponent(name)}`);
  }

  async #ask<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const response = await fetch(`${this.#url}/api/${path}`, {
      method,
      headers: { authorization: `Bearer ${this.#token}`, ...(body && { 'content-type': 'application/json' }) },
      body: body && JSON.stringify(body),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(({ cause, message }: Error) => {
      const reason = (cause instanceof Error && cause.message) || message;
      throw new RegistryError(
        `Cannot reach the registry at ${this.#url} (${reason}). Check the URL, and that it is up.`,
      );
    });

    const answer: unknown = await response.json().catch(() => undefined);
    if (response.ok && answer !== undefined) return answer as Answer;
    const { error } = Object(answer) as { error?: unknown };
    const stranger = `${this.#url} answered with status ${response.status}, and not as a registry does. Check that it is the admin port.`;
    throw new RegistryError(typeof error === 'string' ? error : stranger, response.status);
  }
}
