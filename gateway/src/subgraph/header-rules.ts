import type { IncomingHttpHeaders } from 'node:http';
import type { GatewayConfig } from '../config/schema.js';
import type { ResponseHead } from '../request/context.js';

/** Headers that describe one hop or one body. No rule passes them on. */
const NEVER_PASSED =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|expect|host|accept|accept-encoding|content-(length|type|encoding|range)|range|if-.*|etag|vary|cache-control|date|sec-websocket-.*|access-control-.*|x-request-id)$/;

/** Which client headers are forwarded to one subgraph, and which of its response headers are returned. */
export class HeaderRules {
  readonly #forwardedNames: readonly string[];
  readonly #forwardedPattern: RegExp | undefined;
  readonly #fixed: readonly string[];
  readonly #isFixed: ReadonlySet<string>;
  readonly #returned: RegExp | undefined;

  constructor(config: GatewayConfig, subgraph: string) {
    const own = config.subgraphs[subgraph]?.headers;
    const forward = [...new Set([...config.headers.forward, ...(own?.forward ?? [])])];
    const fixed = Object.entries({ ...config.headers.set, ...own?.set }).filter(([name]) => !NEVER_PASSED.test(name));
    this.#fixed = fixed.flat();
    this.#isFixed = new Set(fixed.map(([name]) => name));
    this.#forwardedPattern = forward.some((name) => name.includes('*')) ? patternOf(forward) : undefined;
    this.#forwardedNames = forward.filter((name) => this.#mayForward(name));
    this.#returned = patternOf([...(config.headers.return ?? []), ...(own?.return ?? [])]);
  }

  /** The headers to send to the subgraph, as alternating names and values. The request id is not among them, as it differs for every request. */
  forwarded(headers: IncomingHttpHeaders): string[] {
    const passed = this.#fixed.slice();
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

  /** The forwarded headers as text, without `Authorization` and `Cookie`. */
  withoutCredentials(headers: IncomingHttpHeaders): string {
    const passed = this.forwarded(headers);
    let text = '';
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
    return !NEVER_PASSED.test(name) && !this.#isFixed.has(name);
  }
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
  const alternatives = names.map((name) => name.replace(/[$+.^|]/g, '\\$&').replaceAll('*', '.*'));
  return names.length > 0 ? new RegExp(`^(${alternatives.join('|')})$`) : undefined;
}

function isHopByHop(name: string, { connection }: IncomingHttpHeaders): boolean {
  if (connection === undefined || connection === 'keep-alive') return false;
  return String(connection)
    .toLowerCase()
    .split(/\s*,\s*/)
    .includes(name);
}
