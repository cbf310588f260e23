import type { IncomingMessage } from 'node:http';
import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import type { Executor } from '../executor/admit.js';
import type { LiveGraph } from '../executor/live-graph.js';
import type { Outcome } from '../executor/outcome.js';
import { addressReader } from '../request/client-address.js';
import type { GraphQLRequest, RequestContext, TransportCapabilities } from '../request/context.js';
import { toRequestError, type RequestError } from '../request/errors.js';
import type { Load } from '../request/overload.js';
import type { SubgraphClient } from '../subgraph/client.js';
import { ErrorFormatter } from './format-errors.js';
import { compressingSender } from './http/compression.js';
import { sendJsonText, type JsonSender } from './http/json-response.js';
import { OriginPolicy } from './origins.js';
import type { TransportHooks } from './plugins/pipeline.js';
import { tokenReader, type TokenReader } from './token-source.js';
import { connectionParamsReader, type ConnectionParamsReader } from './websocket/connection-params.js';

/** What the transports need from the rest of the gateway. */
export interface Service {
  readonly config: GatewayConfig;
  readonly logger: Logger;
  /** True inside an app, which may serve the gateway under any path. */
  readonly isMounted: boolean;
  readonly load: Load;
  readonly origins: OriginPolicy;
  readonly readConnectionParams: ConnectionParamsReader;
  /** Set if a token may come in a cookie or another header. */
  readonly readToken: TokenReader | undefined;
  /** Sends a result, and compresses it if that is turned on. */
  readonly sendJsonText: JsonSender;
  readonly plugins: TransportHooks | undefined;
  addressOf(request: IncomingMessage): string;
  subgraph(name: string): SubgraphClient | undefined;
  execute(request: GraphQLRequest, transport: TransportCapabilities, requestContext: RequestContext): Promise<Outcome>;
  /** Turns whatever was thrown into what the client is told. */
  reject(error: unknown, requestId: string): RequestError;
}

interface ServiceParts {
  readonly live: LiveGraph;
  readonly load: Load;
  readonly execute: Executor;
  readonly plugins: TransportHooks | undefined;
}

export function createService(
  { live, load, execute, plugins }: ServiceParts,
  config: GatewayConfig,
  logger: Logger,
  isMounted: boolean,
): Service {
  const formatter = config.hooks?.formatError && new ErrorFormatter(config.hooks.formatError, logger);
  return {
    config,
    logger,
    isMounted,
    load,
    plugins,
    origins: new OriginPolicy(config),
    readConnectionParams: connectionParamsReader(config, logger),
    readToken: tokenReader(config.auth.token),
    sendJsonText: config.compression.enabled ? compressingSender(config.compression) : sendJsonText,
    addressOf: addressReader(config.trustedProxies),
    subgraph: (name) => live.current.subgraphs.get(name),
    execute: (request, transport, requestContext) => {
      const outcome = execute(live.current, request, transport, requestContext);
      return formatter ? outcome.then((each) => formatter.outcome(each)) : outcome;
    },
    reject(error, requestId) {
      const requestError = toRequestError(error, logger, requestId);
      plugins?.didReject(requestError);
      return formatter ? formatter.rejection(requestError, error) : requestError;
    },
  };
}
