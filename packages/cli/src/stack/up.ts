import { loadConfig } from '@braid/gateway';
import { ConfigError, createLogger, defineCommand, portFrom, stopOnSignal } from '@braid/runtime';
import { adminTokenFile, DATA_FLAG, dataDirFrom } from '../settings/data-folder.js';
import { QUERY_TO_TRY } from './examples.js';
import { STACK_DEFAULTS } from './services.js';
import { startStack, type Stack } from './start-stack.js';

export const runUp = defineCommand(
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

function welcome({ url, adminUrl, mailFolder }: Stack, tokenPlace: string): string {
  const local = reachable(url);
  const mail = mailFolder ? `\nMail is written to ${mailFolder}. Set SMTP_URL to send it.` : '';
  return `
Braid is ready at ${local}

Open that in a browser for GraphiQL, or try:

  curl ${local} -H 'content-type: application/graphql' -d '${QUERY_TO_TRY}'
${adminUrl ? `\nThe console is at ${reachable(adminUrl)} (its token is in ${tokenPlace}).` : ''}${mail}
Press Ctrl-C to stop.
`;
}

// A server may listen on a wildcard address, but a browser needs a specific one.
function reachable(url: string): string {
  return url.replace('//0.0.0.0:', '//127.0.0.1:').replace('//[::]:', '//[::1]:');
}
