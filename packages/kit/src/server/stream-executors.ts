import { execute, subscribe, type ExecutionArgs, type ExecutionResult } from 'graphql';
import { tokenExpired } from '../auth.js';
import type { Credentials } from '../request-context.js';
import type { Endpoint } from './endpoint.js';
import { maskError, maskResultError } from './mask-error.js';

type Results = AsyncIterableIterator<ExecutionResult>;

interface StreamExecutors {
  execute(args: ExecutionArgs): Promise<ExecutionResult>;
  subscribe(args: ExecutionArgs): Promise<ExecutionResult | Results>;
}

const MAX_TIMER_MS = 2 ** 31 - 1;

/**
 * `execute` and `subscribe` for the streaming transports, which pass credentials as the context. Each operation is
 * authenticated anew, because a socket can outlive its token.
 */
export function streamExecutors({ authenticate, logger }: Endpoint): StreamExecutors {
  function maskersFor(args: ExecutionArgs) {
    const credentials = args.contextValue as Credentials;
    const { requestId } = credentials;
    return {
      credentials,
      failed: (error: unknown): ExecutionResult => ({ errors: [maskError(error, requestId, logger)] }),
      masked: (result: ExecutionResult): ExecutionResult =>
        result.errors ? { ...result, errors: result.errors.map((e) => maskResultError(e, requestId, logger)) } : result,
    };
  }

  return {
    execute(args) {
      const { credentials, masked, failed } = maskersFor(args);
      return authenticate(credentials)
        .then(({ context }) => execute({ ...args, contextValue: context }))
        .then(masked, failed);
    },
    async subscribe(args) {
      const { credentials, masked, failed } = maskersFor(args);
      try {
        const { context, expiresAt } = await authenticate(credentials);
        const started = await subscribe({ ...args, contextValue: context });
        return Symbol.asyncIterator in started ? guard(started, expiresAt, masked, failed) : masked(started);
      } catch (error) {
        return failed(error);
      }
    },
  };
}

/** Masks each result. When the source fails or the token expires, the stream ends with one result that says why. */
function guard(
  source: AsyncGenerator<ExecutionResult, void, void>,
  expiresAt: number | undefined,
  masked: (result: ExecutionResult) => ExecutionResult,
  failed: (error: unknown) => ExecutionResult,
): Results {
  const done = { done: true, value: undefined } as const;
  let expired = false;
  let ended = false;

  const expire = () => {
    expired = true;
    void source.return();
  };
  const timer = expiresAt && setTimeout(expire, Math.min(expiresAt - Date.now(), MAX_TIMER_MS)).unref();

  async function end(): Promise<typeof done> {
    ended = true;
    clearTimeout(timer);
    await source.return();
    return done;
  }

  return {
    async next() {
      if (ended) return done;
      try {
        const step = await source.next();
        if (expired) throw tokenExpired();
        return step.done ? await end() : { done: false, value: masked(step.value) };
      } catch (error) {
        await end();
        return { done: false, value: failed(error) };
      }
    },
    return: end,
    // graphql-sse and graphql-ws end a source only if it has every method of a generator.
    throw: end,
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
