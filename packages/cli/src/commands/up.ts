import { loadConfig } from '@braid/gateway';
import { createLogger, defineCommand, portFrom, ConfigError, stopOnSignal } from '@braid/runtime';
import { adminTokenFile } from '../registry/admin-token-file.js';
import { STACK_DEFAULTS } from '../stack/gateway-settings.js';
import { startStack } from '../stack/start-stack.js';
import { DATA_FLAG, dataDirFrom } from '../stack/stores.js';
import { welcome } from '../stack/welcome.js';

export const run = defineCommand(
  {
    name: 'up',
    about: 'Runs the users, posts and comments subgraphs, the gateway and the registry in one process.',
    operands: [],
    flags: {
      port: { value: 'N', help: 'The public port (BRAID_PORT, or 4000)' },
      'admin-port': { value: 'N', help: 'The admin port (BRAID_ADMIN_PORT, or 4001)' },
      host: { value: 'HOST', help: 'The address to listen on (BRAID_HOST, or 127.0.0.1)' },
      data: DATA_FLAG,
      demo: { help: 'Fill the store with sample content if it is empty' },
      config: { value: 'FILE', help: "The gateway's config file (BRAID_CONFIG)" },
    },
  },
  async ({ port, 'admin-port': adminPort, host, data, demo, config: file }) => {
    const { env } = process;
    const config = await loadConfig({
      file,
      env,
      flags: { host, port: portFrom('port', port), adminPort: portFrom('admin-port', adminPort) },
      defaults: STACK_DEFAULTS,
    });
    if (config.workers > 1) {
      throw new ConfigError('"braid up" is one process. Leave "workers" unset, or run "braid gateway" for more.');
    }

    const logger = createLogger('braid', env);
    const dataDir = dataDirFrom(data, env);
    const stack = await startStack({ config, demo, dataDir, env, logger });
    stopOnSignal(logger, stack.stop);
    console.log(welcome(stack, env.BRAID_ADMIN_TOKEN?.trim() ? 'BRAID_ADMIN_TOKEN' : adminTokenFile(dataDir)));
  },
);
