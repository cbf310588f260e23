import cluster from 'node:cluster';
import { parseArgs } from 'node:util';
import { createLogger, stopOnSignal, UsageError, type Logger } from '@braid/runtime';
import { loadConfig } from './config/load.js';
import type { GatewayConfig, GatewayConfigInput } from './config/schema.js';
import { RegistryClient } from './registry/client.js';
import { registrySource } from './registry/source.js';
import type { GatewayOptions } from './start.js';
import { polledSource } from './supergraph/source.js';
import { announceReady, superviseWorkers } from './workers.js';

const USAGE = `Usage: braid gateway (--supergraph FILE|URL | --registry URL) [options]

Serves any Apollo Federation supergraph at /graphql.

Options:
  --supergraph FILE|URL  the composed supergraph; a change to it is picked up
  --registry URL         a registry to follow, with the token in BRAID_REGISTRY_TOKEN
  --port N               the public port (default: 4000)
  --admin-port N         the admin port (default: none)
  --host ADDRESS         the address to listen on (default: 127.0.0.1)
  --workers N            processes that share the port (default: 1)
  --config FILE          settings in YAML or JSON; see docs/configuration.md
  -h, --help             show this help
`;

const OPTIONS = {
  supergraph: { type: 'string' },
  registry: { type: 'string' },
  port: { type: 'string' },
  'admin-port': { type: 'string' },
  host: { type: 'string' },
  workers: { type: 'string' },
  config: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
} as const;

/** `braid gateway`, given the arguments after its name. It returns once the gateway is serving. */
export async function runGatewayCommand(args: string[]): Promise<void> {
  const { file, help, flags } = readArguments(args);
  if (help) return void process.stdout.write(USAGE);

  const config = await loadConfig({ file, flags });
  const logger = createLogger('gateway');
  const source = sourceOf(config, flags, logger);
  if (config.workers > 1 && cluster.isPrimary) return await superviseWorkers(config.workers, logger);

  // Apollo's packages take a while to load, and neither help nor a supervisor needs them.
  const { startGateway } = await import('./start.js');
  const gateway = await startGateway({ ...source, config, logger });
  stopOnSignal(logger, gateway.stop);
  logger.info({ url: gateway.url, adminUrl: gateway.adminUrl }, 'ready');
  announceReady();
}

function sourceOf(
  config: GatewayConfig,
  flags: GatewayConfigInput,
  logger: Logger,
): Pick<GatewayOptions, 'supergraph' | 'reportUsage'> {
  const { url, token, cacheFile } = config.registry;
  if (config.supergraph && !flags.registry?.url) return { supergraph: polledSource(config.supergraph, config.pollMs) };
  if (!url)
    throw new UsageError(`The gateway needs a supergraph. Pass --supergraph FILE|URL or --registry URL.\n\n${USAGE}`);
  const client = new RegistryClient(url, token);
  return { supergraph: registrySource(client, cacheFile, logger), reportUsage: (report) => client.report(report) };
}

function readArguments(args: string[]): { file?: string; help?: boolean; flags: GatewayConfigInput } {
  try {
    const { config: file, help, supergraph, registry, host, ...numbers } = parseArgs({ args, options: OPTIONS }).values;
    const number = (name: keyof typeof numbers, least: number, most: number): number | undefined => {
      const text = numbers[name];
      if (text === undefined) return undefined;
      if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
      throw new Error(`--${name} is "${text}". Give a whole number from ${least} to ${most}.`);
    };
    if (supergraph && registry) throw new Error('Pass --supergraph or --registry, not both.');
    const ports = { port: number('port', 0, 65_535), adminPort: number('admin-port', 0, 65_535) };
    return {
      file,
      help,
      flags: { supergraph, registry: { url: registry }, host, ...ports, workers: number('workers', 1, 256) },
    };
  } catch (error) {
    throw new UsageError(`${(error as Error).message}\n\n${USAGE}`);
  }
}
