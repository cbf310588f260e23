import type { IncomingMessage } from 'node:http';
import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import type { Outcome } from '../executor/outcome.js';
import type { GraphQLRequest, RequestContext, TransportCapabilities } from '../request/context.js';
import type { Load } from '../request/overload.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { OriginPolicy } from './origins.js';
import type { TransportHooks } from './plugins/pipeline.js';
import type { ConnectionParamsReader } from './websocket/connection-params.js';

/** What the transports need from the rest of the gateway. */
export interface Service {
  readonly config: GatewayConfig;
  readonly logger: Logger;
  readonly load: Load;
  readonly origins: OriginPolicy;
  readonly readConnectionParams: ConnectionParamsReader;
  readonly plugins: TransportHooks | undefined;
  addressOf(request: IncomingMessage): string;
  subgraph(name: string): SubgraphClient | undefined;
  execute(request: GraphQLRequest, transport: TransportCapabilities, requestContext: RequestContext): Promise<Outcome>;
}
