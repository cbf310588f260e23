import type { IncomingMessage, ServerResponse } from 'node:http';

/** A request's URL, split at the `?`. Neither part is decoded. */
export interface Target {
  readonly path: string;
  /** Without the `?`. */
  readonly search: string;
}

export type RouteHandler<Context = void> = (
  request: IncomingMessage,
  response: ServerResponse,
  target: Target,
  context: Context,
) => Promise<unknown> | void;

export interface RouterOptions<Context> {
  /**
   * Handlers by pattern: `GET /status` for one method, `/status` for any, `/files/*` for every path under `/files/`.
   * An exact path beats a prefix, a longer prefix a shorter one, and a named method beats any. `GET` does not imply `HEAD`.
   */
  readonly routes: Readonly<Record<string, RouteHandler<Context>>>;
  /** Handles a request that no route matches. */
  readonly fallback: RouteHandler<Context>;
  /** Responds when a handler throws or rejects. If this throws too, the connection is closed. */
  onError(error: unknown, request: IncomingMessage, response: ServerResponse, context: Context): void;
}

export type Router<Context = void> = (request: IncomingMessage, response: ServerResponse, context: Context) => void;

const ANY_METHOD = '';

/** Dispatches by path and method. An exact route costs map lookups only, and its handler is called in the same tick. */
export function createRouter<Context = void>({ routes, fallback, onError }: RouterOptions<Context>): Router<Context> {
  type Methods = Map<string, RouteHandler<Context>>;
  const exact = new Map<string, Methods>();
  const byPrefix = new Map<string, Methods>();
  for (const [pattern, handler] of Object.entries(routes)) {
    const [, method = ANY_METHOD, path] = /^(?:([A-Z]+) )?(\/.*)$/.exec(pattern) ?? [];
    if (!path) throw new Error(`The route "${pattern}" must look like "/path" or "GET /path".`);
    const [table, key] = path.endsWith('/*') ? [byPrefix, path.slice(0, -1)] : [exact, path];
    table.set(key, (table.get(key) ?? new Map()).set(method, handler));
  }
  const prefixes = [...byPrefix].sort(([a], [b]) => b.length - a.length);

  function find(method: string, path: string): RouteHandler<Context> {
    const methods = exact.get(path);
    const handler = methods?.get(method) ?? methods?.get(ANY_METHOD);
    if (handler) return handler;
    for (const [prefix, methods] of prefixes) {
      const handler = path.startsWith(prefix) && (methods.get(method) ?? methods.get(ANY_METHOD));
      if (handler) return handler;
    }
    return fallback;
  }

  function fail(error: unknown, request: IncomingMessage, response: ServerResponse, context: Context): void {
    try {
      onError(error, request, response, context);
    } catch {
      response.destroy();
    }
  }

  return (request, response, context) => {
    const target = splitTarget(request.url);
    try {
      const result = find(request.method ?? 'GET', target.path)(request, response, target, context);
      if (result instanceof Promise) result.catch((error: unknown) => fail(error, request, response, context));
    } catch (error) {
      fail(error, request, response, context);
    }
  };
}

function splitTarget(url = ''): Target {
  const mark = url.indexOf('?');
  return mark === -1 ? { path: url, search: '' } : { path: url.slice(0, mark), search: url.slice(mark + 1) };
}
