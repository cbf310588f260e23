import type { IncomingMessage } from 'node:http';
import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import type { Outcome } from '../execute/outcome.js';
import type { Channel, GraphQLRequest } from '../execute/request.js';
import type { Subgraph } from '../fetch/subgraph/subgraph.js';
import type { Caller } from '../identify/caller.js';
import type { Load } from '../limit/load.js';
import type { TransportHooks } from '../plugins/pipeline.js';
import type { ConnectionParamsReader } from './connection-params.js';
import type { OriginPolicy } from './origins.js';

/** What the transports need of the rest of the gateway. */
export interface Service {
  readonly config: GatewayConfig;
  readonly logger: Logger;
  readonly load: Load;
  readonly origins: OriginPolicy;
  readonly readConnectionParams: ConnectionParamsReader;
  readonly plugins: TransportHooks | undefined;
  addressOf(request: IncomingMessage): string;
  subgraph(name: string): Subgraph | undefined;
  execute(request: GraphQLRequest, channel: Channel, caller: Caller): Promise<Outcome>;
}
