import { execute, subscribe, type ExecutionArgs, type ExecutionResult } from 'graphql';
import { tokenExpired } from '../auth.js';
import { unauthenticated } from '../errors.js';
import type { Authenticated, Credentials } from '../request-context.js';
import type { Endpoint } from './endpoint.js';
import { maskError, maskResultError } from './mask-error.js';

type Results = AsyncIterableIterator<ExecutionResult>;

interface StreamExecutors {
  execute(args: ExecutionArgs): Promise<ExecutionResult>;
  subscribe(args: ExecutionArgs): Promise<ExecutionResult | Results>;
}

const MAX_TIMER_MS = 2 ** 31 - 1;
const ROLE_CHECK_MS = 1_000;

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
        const authenticated = await authenticate(credentials);
        const started = await subscribe({ ...args, contextValue: authenticated.context });
        return Symbol.asyncIterator in started ? guard(started, authenticated, masked, failed) : masked(started);
      } catch (error) {
        return failed(error);
      }
    },
  };
}

/**
 * Masks each result. When the source fails, the token expires or the viewer is demoted, the stream ends with one result
 * that says why.
 */
function guard(
  source: AsyncGenerator<ExecutionResult, void, void>,
  { expiresAt, wasDemoted }: Authenticated,
  masked: (result: ExecutionResult) => ExecutionResult,
  failed: (error: unknown) => ExecutionResult,
): Results {
  const done = { done: true, value: undefined } as const;
  let interruption: unknown;
  let ended = false;

  const interrupt = (reason: unknown) => {
    interruption ??= reason;
    void source.return();
  };
  const expire = () => interrupt(tokenExpired());
  const checkRole = async () => {
    if (await wasDemoted?.()) throw unauthenticated("This account's role has changed. Subscribe again.");
  };
  const roleTimer = wasDemoted && setInterval(() => void checkRole().catch(interrupt), ROLE_CHECK_MS).unref();
  const timer = expiresAt && setTimeout(expire, Math.min(expiresAt - Date.now(), MAX_TIMER_MS)).unref();

  async function end(): Promise<typeof done> {
    ended = true;
    clearTimeout(timer);
    clearInterval(roleTimer);
    await source.return();
    return done;
  }

  return {
    async next() {
      if (ended) return done;
      try {
        const step = await source.next();
        if (interruption) throw interruption;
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
