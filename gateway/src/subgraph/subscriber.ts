import { splitCredentials } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import type { RequestContext } from '../request/context.js';
import type { CallTarget } from './call.js';
import type { HeaderRules } from './header-rules.js';
import type { Network } from './network.js';
import { describeRedirect, isRedirect, MAX_REDIRECTS, redirectedPath } from './redirect.js';
import { openOverSse } from './subscribe-sse.js';
import { openOverWebSocket } from './subscribe-ws.js';
import type { OpenUpstream, UpstreamRequest, UpstreamSink } from './subscribe.js';
import { errorOfStatus } from './subgraph-error.js';

type Transport = 'ws' | 'sse';

interface Subscription {
  /** The GraphQL request, as JSON. */
  readonly body: string;
  /** What a data source chose, in place of the subgraph's usual URL and the forwarded headers. */
  readonly url?: string | undefined;
  readonly headers?: readonly string[];
}

const OPENERS: Record<Transport, OpenUpstream> = { ws: openOverWebSocket, sse: openOverSse };
/** With these a server turns down the form of a request, whatever its body says. */
const WRONG_FORM = new Set([404, 405, 406, 415]);

/** What a subscriber needs of its subgraph. */
interface SubscriptionTarget extends Pick<CallTarget, 'settings' | 'replicasToTry'> {
  readonly name: string;
  readonly network: Network;
  readonly headerRules: HeaderRules;
}

/** Opens the subscriptions to one subgraph, and finds out which transport it speaks. */
export class Subscriber {
  readonly #transports: readonly Transport[];
  /** The transport that last worked. It is tried first. */
  #proven: Transport | undefined = undefined;

  constructor(
    private readonly subgraph: SubscriptionTarget,
    private readonly config: GatewayConfig,
  ) {
    const transport = config.subgraphs[subgraph.name]?.subscriptions?.transport ?? config.subscriptions.transport;
    this.#transports = transport === 'auto' ? ['ws', 'sse'] : [transport];
  }

  /** Returns the function that closes the subscription. The sink may still be called after that. */
  open(subscription: Subscription, requestContext: RequestContext, sink: UpstreamSink): () => void {
    const first = this.#requestFor(subscription, requestContext);
    const untried = this.#transports.toSorted((a, b) => Number(b === this.#proven) - Number(a === this.#proven));
    const reasons: string[] = [];
    let close = (): void => {};
    let turn = 0;

    const tryNext = (reason: string, mayPass: boolean): void => {
      reasons.push(reason);
      const next = untried.shift();
      if (next) attempt(next, first, 0);
      // What has worked before is likelier to be restarting behind a proxy than to have changed.
      else if (mayPass || this.#proven) sink.lost(reasons.join('; '));
      else sink.unsupported(reasons.join('; '));
    };

    const attempt = (transport: Transport, request: UpstreamRequest, redirects: number): void => {
      const own = ++turn;
      const current =
        <Args extends unknown[]>(report: (...args: Args) => void) =>
        (...args: Args): void =>
          void (own === turn && report(...args));
      close();
      close = OPENERS[transport](request, {
        next: current(sink.next),
        complete: current(sink.complete),
        rejected: current(sink.rejected),
        lost: current(sink.lost),
        opened: current(() => (this.#proven = transport)),
        unsupported: current((detail) => tryNext(`${transport}: ${detail}`, false)),
        hungUp: current((detail) => (this.#proven === transport ? sink.lost(detail) : tryNext(detail, true))),
        answered: current((status, location, errors) => {
          const { origin, pathname, search } = request.url;
          const path = isRedirect(status) && redirectedPath(origin, pathname + search, location);
          if (path && redirects < MAX_REDIRECTS)
            return attempt(transport, { ...request, url: new URL(origin + path) }, redirects + 1);

          const detail = location ? describeRedirect(status, location) : `status ${status}`;
          const denial = errorOfStatus(status, detail);
          if (status >= 500 || status === 407 || status === 408 || status === 429) sink.lost(detail);
          else if (errors && !WRONG_FORM.has(status))
            sink.rejected(errors.map((error) => withCode(error, denial?.code)));
          // A guard in front of a server with no WebSockets may deny the upgrade, and still allow a POST.
          else if (!denial || (untried.length > 0 && !this.#proven && status === 403))
            tryNext(`${transport}: ${detail}`, false);
          else sink.rejected([{ message: denial.messageAbout(this.subgraph.name), extensions: { code: denial.code } }]);
        }),
      });
    };

    attempt(untried.shift() as Transport, first, 0);
    return () => {
      turn++;
      close();
    };
  }

  #requestFor({ body, url: chosenUrl, headers }: Subscription, { client, requestId }: RequestContext): UpstreamRequest {
    const { name, settings, network, headerRules } = this.subgraph;
    const [{ origin, path }] = this.subgraph.replicasToTry();
    const address =
      chosenUrl ?? this.config.subgraphs[name]?.subscriptions?.url?.replace(/^ws/i, 'http') ?? origin + path;
    const { url, authorization } = splitCredentials(address);
    const passed = headers ?? headerRules.forwarded(client.headers, client.identity);
    const pairs = passed.flatMap((header, at): [string, string][] => (at % 2 ? [] : [[header, passed[at + 1]!]]));
    return {
      url,
      network,
      headers: { 'x-request-id': requestId, ...Object.fromEntries(pairs), ...(authorization && { authorization }) },
      body,
      connectMs: settings.timeoutMs,
      heartbeatMs: this.config.subscriptions.heartbeatMs,
      maxEventBytes: settings.maxReplyBytes,
    };
  }
}

function withCode(error: unknown, code: string | undefined): unknown {
  if (code === undefined || typeof error !== 'object') return error;
  return { ...error, extensions: { code, ...(error as { extensions?: object } | null)?.extensions } };
}
