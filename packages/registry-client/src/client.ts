import type { CheckDetail, CheckSummary } from './api/check-history.js';
import type { Proposal, CheckResult, Usage } from './api/checks.js';
import type { Contract, ContractDefinition, SavedContract } from './api/contracts.js';
import type { Field, SubgraphStatus } from './api/graph.js';
import type {
  GraphInsights,
  OperationInsights,
  OperationQuery,
  OperationTable,
  Range,
  SubgraphInsights,
} from './api/insights.js';
import type { ExplainRequest, Explanation } from './api/plans.js';
import type { RolledBack, Version, VersionDetail } from './api/versions.js';

export type Grant =
  | { readonly role: 'team'; readonly subgraph: string }
  /** With `contract`, the token reads only that contract's supergraph. */
  | { readonly role: 'gateway'; readonly contract?: string };

/** The holder of a token. `name` appears as the author in the version history. */
export type Bearer = (Grant | { readonly role: 'admin' }) & { readonly name: string };

export type IssuedToken = Grant & { readonly name: string; readonly createdAt: string };

// This must be longer than the registry's time limit for composition.
const TIMEOUT_MS = 90_000;

export class RegistryError extends Error {
  override readonly name = 'RegistryError';

  constructor(
    message: string,
    /** The HTTP status, or undefined if the registry could not be reached. */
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
    return this.#request('GET', 'bearer');
  }

  check(proposal: Proposal): Promise<CheckResult> {
    return this.#request('POST', 'check', proposal);
  }

  publish(proposal: Proposal): Promise<CheckResult> {
    return this.#request('POST', 'publish', proposal);
  }

  /** Without `to`, undoes the latest publish that has not been rolled back. */
  rollback(to?: number): Promise<RolledBack> {
    return this.#request('POST', 'rollback', { to });
  }

  /** Lists versions, newest first. */
  versions(limit: number, before?: number): Promise<Version[]> {
    return this.#request('GET', `versions?limit=${limit}${before === undefined ? '' : `&before=${before}`}`);
  }

  version(number: number): Promise<VersionDetail> {
    return this.#request('GET', `version?number=${number}`);
  }

  subgraphs(): Promise<SubgraphStatus[]> {
    return this.#request('GET', 'subgraphs');
  }

  schema(subgraph: string): Promise<{ sdl: string }> {
    return this.#request('GET', `schema?subgraph=${encodeURIComponent(subgraph)}`);
  }

  /** Lists deprecated fields first, and the rest by their number of requests. */
  fields(): Promise<Field[]> {
    return this.#request('GET', 'fields');
  }

  usage(coordinate: string): Promise<Usage> {
    return this.#request('GET', `usage?coordinate=${encodeURIComponent(coordinate)}`);
  }

  supergraph(): Promise<{ sdl: string }> {
    return this.#request('GET', 'supergraph');
  }

  /** The schema that clients of the full graph see. */
  apiSchema(): Promise<{ sdl: string }> {
    return this.#request('GET', 'api-schema');
  }

  plan(request: ExplainRequest): Promise<Explanation> {
    return this.#request('POST', 'plan', request);
  }

  insights(range: Range): Promise<GraphInsights> {
    return this.#get('insights', { range });
  }

  operations(query: OperationQuery): Promise<OperationTable> {
    return this.#get('insights/operations', { ...query });
  }

  operationInsights(id: string, range: Range): Promise<OperationInsights> {
    return this.#get('insights/operation', { id, range });
  }

  subgraphInsights(subgraph: string, range: Range): Promise<SubgraphInsights> {
    return this.#get('insights/subgraph', { subgraph, range });
  }

  /** Lists the kept checks, newest first. */
  checks(limit: number, before?: number): Promise<CheckSummary[]> {
    return this.#get('checks', { limit, before });
  }

  checkDetail(id: number): Promise<CheckDetail> {
    return this.#get('check', { id });
  }

  contracts(): Promise<Contract[]> {
    return this.#request('GET', 'contracts');
  }

  /** Creates a contract, or changes its tags. `force` accepts a change that breaks the contract's operations. */
  saveContract(contract: ContractDefinition & { readonly force?: boolean }): Promise<SavedContract> {
    return this.#request('POST', 'contracts', contract);
  }

  /** Also revokes the tokens that were issued for it. */
  removeContract(name: string): Promise<Contract> {
    return this.#request('DELETE', `contracts?name=${encodeURIComponent(name)}`);
  }

  /** A contract's supergraph, and the API schema that its clients see. */
  contractSchemas(name: string): Promise<{ supergraph: string; api: string }> {
    return this.#get('contract', { name });
  }

  tokens(): Promise<IssuedToken[]> {
    return this.#request('GET', 'tokens');
  }

  issueToken(name: string, grant: Grant): Promise<{ token: string }> {
    return this.#request('POST', 'tokens', { name, ...grant });
  }

  revokeToken(name: string): Promise<IssuedToken> {
    return this.#request('DELETE', `tokens?name=${encodeURIComponent(name)}`);
  }

  #get<Result>(path: string, parameters: Record<string, string | number | undefined>): Promise<Result> {
    const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
    const query = new URLSearchParams(given.map(([name, value]): [string, string] => [name, String(value)]));
    return this.#request('GET', `${path}?${query}`);
  }

  async #request<Result>(method: string, path: string, body?: object): Promise<Result> {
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

    const result: unknown = await response.json().catch(() => undefined);
    if (response.ok && result !== undefined) return result as Result;
    const { error } = Object(result) as { error?: unknown };
    const notARegistry = `${this.#url} answered with status ${response.status}, and not as a registry does. Check that it is the admin port.`;
    throw new RegistryError(typeof error === 'string' ? error : notARegistry, response.status);
  }
}
