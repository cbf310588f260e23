import type { IncomingHttpHeaders } from 'node:http';
import { ConfigError } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import type { Identity, ResponseHead } from '../request/context.js';
import { ClaimHeaders } from './claim-headers.js';

/** Headers that describe one hop or one body. No rule passes them on. */
const NEVER_PASSED =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect|host|accept|accept-encoding|content-(length|type|encoding|range)|range|if-.*|etag|vary|cache-control|date|sec-websocket-.*|access-control-.*|x-request-id)$/;

/** Which client headers are forwarded to one subgraph, and which of its response headers are returned. */
export class HeaderRules {
  readonly #forwardedNames: readonly string[];
  readonly #forwardedPattern: RegExp | undefined;
  readonly #fixed: readonly string[];
  readonly #isFixed: ReadonlySet<string>;
  readonly #claims: ClaimHeaders | undefined;
  /** The headers that any subgraph gets from claims. No subgraph gets the client's own. */
  readonly #claimed: ReadonlySet<string>;
  readonly #returned: RegExp | undefined;

  /** `basic` is the `Authorization` that the subgraph's URL stands for. */
  constructor(config: GatewayConfig, subgraph: string, basic?: string) {
    const own = config.subgraphs[subgraph]?.headers;
    const forward = [...new Set([...config.headers.forward, ...(own?.forward ?? [])])];
    const claims = { ...config.headers.fromClaims, ...own?.fromClaims };
    const fixed = Object.entries({ ...(basic && { authorization: basic }), ...config.headers.set, ...own?.set }).filter(
      ([name]) => !NEVER_PASSED.test(name) && !Object.hasOwn(claims, name),
    );
    this.#claims = Object.keys(claims).length > 0 ? new ClaimHeaders(Object.entries(claims)) : undefined;
    this.#claimed = new Set(claimHeadersIn(config).map(withDashes));
    this.#fixed = fixed.flat();
    this.#isFixed = new Set(fixed.map(([name]) => name));
    this.#forwardedPattern = forward.some((name) => name.includes('*')) ? patternOf(forward) : undefined;
    this.#forwardedNames = forward.filter((name) => this.#mayForward(name));
    this.#returned = patternOf([...(config.headers.return ?? []), ...(own?.return ?? [])]);
  }

  /** The headers to send to the subgraph, as alternating names and values. The request id is not among them, as it differs for every request. */
  forwarded(headers: IncomingHttpHeaders, identity?: Identity): string[] {
    const passed = this.#fixed.slice();
    if (this.#claims && identity) passed.push(...this.#claims.of(identity));
    const pattern = this.#forwardedPattern;
    const names = pattern
      ? Object.keys(headers).filter((name) => pattern.test(name) && this.#mayForward(name))
      : this.#forwardedNames;
    for (const name of names) {
      const value = headers[name];
      if (typeof value === 'string' && !isHopByHop(name, headers)) passed.push(name, value);
    }
    return passed;
  }

  /** The forwarded headers as text, without the client's `Authorization` and `Cookie`. Those from claims all count. */
  withoutCredentials(headers: IncomingHttpHeaders, identity: Identity | undefined): string {
    const passed = this.forwarded(headers);
    let text = this.#claims && identity ? `${this.#claims.of(identity).join('\r')}\r\r` : '';
    for (let at = 0; at < passed.length; at += 2) {
      if (passed[at] !== 'authorization' && passed[at] !== 'cookie') text += `${passed[at]}:${passed[at + 1]}\r`;
    }
    return text;
  }

  /** The last subgraph to answer decides a header, except that every cookie is kept. */
  copyReturned(headers: IncomingHttpHeaders, { headers: responseHeaders }: ResponseHead): void {
    if (!this.#returned) return;
    for (const [name, value] of Object.entries(headers)) {
      if (value === undefined || !this.returns(name) || isHopByHop(name, headers)) continue;
      responseHeaders[name] = name === 'set-cookie' ? [responseHeaders[name] ?? [], value].flat() : value;
    }
  }

  /** Whether any rule passes headers up. */
  get returnsAny(): boolean {
    return this.#returned !== undefined;
  }

  returns(name: string): boolean {
    return this.#returned !== undefined && this.#returned.test(name) && !NEVER_PASSED.test(name);
  }

  #mayForward(name: string): boolean {
    if (this.#claimed.size > 0 && this.#claimed.has(withDashes(name))) return false;
    return !NEVER_PASSED.test(name) && !this.#isFixed.has(name);
  }
}

/** Stops the start if a rule in `fromClaims` could never have its effect. */
export function checkClaimHeaders(config: GatewayConfig): void {
  const names = claimHeadersIn(config);
  if (names.length > 0 && config.auth.jwt.length === 0)
    throw new ConfigError('headers.fromClaims needs auth.jwt, since only the claims of a verified token are sent.');
  const reserved = names.find(
    (name) => NEVER_PASSED.test(name) || /^(authorization|cookie|traceparent|tracestate)$|\*/.test(name),
  );
  if (reserved)
    throw new ConfigError(`headers.fromClaims cannot set "${reserved}". Give the claim a header such as x-user-id.`);
}

function claimHeadersIn({ headers, subgraphs }: GatewayConfig): string[] {
  const rules = [headers, ...Object.values(subgraphs).map((own) => own.headers)];
  return rules.flatMap((each) => Object.keys(each?.fromClaims ?? {}));
}

/** PHP, WSGI and Rack servers read `x_user_id` and `x-user-id` as the same header. */
function withDashes(name: string): string {
  return name.replace(/[_.]/g, '-');
}

/** The names and patterns that are forwarded to any subgraph. */
export function forwardedHeaders({ headers, subgraphs }: GatewayConfig): string[] {
  return [headers, ...Object.values(subgraphs).map((own) => own.headers)].flatMap((rules) => rules?.forward ?? []);
}

export function forwardsCookies(config: GatewayConfig): boolean {
  return patternOf(forwardedHeaders(config))?.test('cookie') ?? false;
}

/** Matches any of the names, in which `*` stands for any run of characters. */
export function patternOf(names: readonly string[]): RegExp | undefined {
  const alternatives = names.map((name) => name.replace(/[$()+.?[\\\]^{|}]/g, '\\$&').replaceAll('*', '.*'));
  return names.length > 0 ? new RegExp(`^(${alternatives.join('|')})$`) : undefined;
}

function isHopByHop(name: string, { connection }: IncomingHttpHeaders): boolean {
  if (connection === undefined || connection === 'keep-alive') return false;
  return String(connection)
    .toLowerCase()
    .split(/\s*,\s*/)
    .includes(name);
}
