import { errorCauses } from '@apollo/federation-internals';
import { ApolloGateway } from '@apollo/gateway';
import type { QueryPlanner } from '@apollo/query-planner';
import { ConfigError } from '@braid/runtime';
import { GraphQLError } from 'graphql';
import { PLANNER_CONFIG } from './planner-config.js';
import { rewriteForPlanner } from './rewrite.js';
import { describeSupergraph, type Supergraph } from './supergraph.js';

const SILENT = { debug() {}, info() {}, warn() {}, error() {} };

/**
 * Has Apollo's gateway check a supergraph and build its planner. Each version gets a gateway of its own, so that a
 * version that is refused leaves nothing half changed, and one that is replaced takes all of its memory with it.
 */
export async function loadSupergraph(text: string, origin: string): Promise<Supergraph> {
  // Without this, the constructor probes cloud metadata addresses and reports to Apollo.
  process.env.APOLLO_TELEMETRY_DISABLED = 'true';
  try {
    const sdl = rewriteForPlanner(text);
    const gateway = new ApolloGateway({
      supergraphSdl: sdl,
      queryPlannerConfig: PLANNER_CONFIG,
      validateSupergraph: true,
      logger: SILENT,
    });
    await gateway.load();
    await gateway.stop();
    // The planner is private to the gateway, whose version package.json pins for that reason.
    return describeSupergraph(sdl, gateway['queryPlanner'] as QueryPlanner);
  } catch (error) {
    throw new ConfigError(`${origin} cannot be served. ${explain(error as Error)}`);
  }
}

function explain(error: Error): string {
  if (error instanceof ConfigError) return error.message;
  const causes = errorCauses(error) ?? [error];
  const lacking = causes.flatMap(
    ({ message }) => /^feature (\S+) is for: \w+ but is unsupported/.exec(message)?.[1] ?? [],
  );
  if (lacking.length > 0) {
    return `It needs ${lacking.join(' and ')}, which Braid does not support. Take that feature out of the subgraphs.`;
  }
  const line = error instanceof GraphQLError && error.message.startsWith('Syntax') && error.locations?.[0]?.line;
  const reasons = causes.slice(0, 5).map(({ message }) => message.replace(/\.?$/, '.'));
  return `${line ? `Line ${line}: ` : ''}${reasons.join(' ')} Give the output of "braid compose" or "rover supergraph compose".`;
}
