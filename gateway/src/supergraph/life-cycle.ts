import { ApolloGateway, type SupergraphManager } from '@apollo/gateway';
import { GraphQLSchema } from 'graphql';

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/**
 * Runs a supergraph manager in Apollo's gateway, which starts it, passes on its updates and cleans it up. Each SDL goes
 * to `take`. Gives the function that stops the manager.
 *
 * Apollo's gateway would build its own planner from each SDL, which holds the event loop for seconds on a large graph.
 * No public option prevents that, so the private method is replaced, and package.json pins the gateway's version.
 */
export async function runLifeCycle(
  manager: SupergraphManager,
  take: (sdl: string) => void,
): Promise<() => Promise<void>> {
  // Without this, the constructor probes cloud metadata addresses and reports to Apollo.
  process.env.APOLLO_TELEMETRY_DISABLED = 'true';
  const gateway = new ApolloGateway({ supergraphSdl: manager, logger: SILENT });
  gateway.schema = new GraphQLSchema({});
  gateway['updateWithSupergraphSdl'] = ({ supergraphSdl }: { supergraphSdl: string }) => take(supergraphSdl);
  await gateway.load();
  return () => gateway.stop();
}
