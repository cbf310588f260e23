import cluster from 'node:cluster';
import { setFlagsFromString } from 'node:v8';
import {
  countFrom,
  createLogger,
  defineCommand,
  portFrom,
  readTextFile,
  stopOnSignal,
  UsageError,
  type Logger,
} from '@braid/runtime';
import { loadConfig } from './config/load.js';
import type { GatewayConfig, GatewayConfigInput } from './config/schema.js';
import { announceReady, superviseWorkers } from './server/workers.js';
import type { GatewayOptions } from './start.js';
import { RegistryClient } from './supergraph/registry-client.js';
import { registrySource } from './supergraph/registry-source.js';
import { polledSource, type SupergraphSource } from './supergraph/source.js';

const MAX_WORKERS = 256;

/** `braid gateway`, given the arguments after its name. It returns once the gateway is serving. */
export const runGatewayCommand = defineCommand(
  {
    name: 'gateway',
    about: 'Serves any Apollo Federation supergraph at /graphql. It needs a supergraph or a registry.',
    operands: [],
    flags: {
      supergraph: { value: 'FILE|URL', help: 'The supergraph, or a supergraph.yaml to compose; changes are picked up' },
      registry: { value: 'URL', help: 'A registry to follow, with the token in BRAID_REGISTRY_TOKEN' },
      contract: { value: 'NAME', help: "One of the registry's contracts, in place of the full graph (BRAID_CONTRACT)" },
      port: { value: 'N', help: 'The public port (BRAID_PORT, or 4000)' },
      'admin-port': { value: 'N', help: 'The admin port (BRAID_ADMIN_PORT, or none)' },
      host: { value: 'ADDRESS', help: 'The address to listen on (BRAID_HOST, or 127.0.0.1)' },
      workers: { value: 'N', help: 'Processes that share the port (BRAID_WORKERS, or 1)' },
      config: { value: 'FILE', help: 'Settings in YAML, JSON or JavaScript (BRAID_CONFIG); see docs/configuration.md' },
    },
  },
  async ({ supergraph, registry, contract, port, 'admin-port': adminPort, host, workers, config: file }) => {
    if (supergraph && registry) throw new UsageError('Give --supergraph or --registry, not both.');
    if (supergraph && contract)
      throw new UsageError('--contract needs a registry. For a file, use "braid compose --exclude-tag".');
    await serve(file, {
      supergraph,
      registry: { url: registry, contract },
      host,
      port: portFrom('port', port),
      adminPort: portFrom('admin-port', adminPort),
      workers: countFrom('--workers', workers, MAX_WORKERS),
    });
  },
);

async function serve(file: string | undefined, flags: GatewayConfigInput): Promise<void> {
  const config = await loadConfig({ file, flags });
  const logger = createLogger('gateway');
  const source = sourceOf(config, flags, file ?? process.env.BRAID_CONFIG, logger);
  if (config.workers > 1 && cluster.isPrimary) return await superviseWorkers(config.workers, logger);

  // Under load most of a request's objects outlive one collection. V8 then takes them for long-lived, and makes later
  // ones in the old generation, where they take more memory and more time to collect.
  setFlagsFromString('--no-allocation-site-pretenuring');

  // Apollo's packages take a while to load, and neither help nor a supervisor needs them.
  const { startGateway } = await import('./start.js');
  const gateway = await startGateway({ ...source, config, logger });
  stopOnSignal(logger, gateway.stop);
  logger.info({ url: gateway.url, adminUrl: gateway.adminUrl }, 'ready');
  announceReady();
}

export function sourceOf(
  config: GatewayConfig,
  flags: GatewayConfigInput,
  file: string | undefined,
  logger: Logger,
): Pick<GatewayOptions, 'supergraph' | 'reportUsage'> {
  const { url, token, contract, cacheFile } = config.registry;
  if (config.supergraph && !flags.registry?.url) return { supergraph: sourceAt(config.supergraph, config, logger) };
  if (!url) {
    const cause = file ? `, and ${file} sets neither "supergraph" nor "registry.url"` : '';
    throw new UsageError(`The gateway needs a supergraph${cause}. Pass --supergraph FILE|URL or --registry URL.`);
  }
  const client = new RegistryClient(url, token, contract);
  return { supergraph: registrySource(client, cacheFile, logger), reportUsage: (report) => client.report(report) };
}

/** A YAML or JSON file is a config in Rover's format, unless it holds a composed supergraph under such a name. */
function sourceAt(location: string, config: GatewayConfig, logger: Logger): SupergraphSource {
  const polled = polledSource(location, config.pollMs);
  if (/^https?:\/\//i.test(location) || !/\.(ya?ml|json)$/i.test(location)) return polled;

  async function open(): Promise<SupergraphSource> {
    if (/^\s*enum join__Graph\b/m.test(await readTextFile(location))) return polled;
    const { RoverSource } = await import('./supergraph/rover-source.js');
    const { Network } = await import('./subgraph/network.js');
    return new RoverSource(location, { pollMs: config.pollMs, logger, connect: (name) => new Network(config, name) });
  }
  let opened: SupergraphSource | undefined;
  return { ...polled, read: async (signal) => (opened ??= await open()).read(signal) };
}
