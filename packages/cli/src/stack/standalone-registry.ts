import { comparePlans } from '@braid/gateway/check';
import { serveRegistry } from '@braid/registry';
import { defineCommand, portFrom } from '@braid/runtime';

export const runRegistry = defineCommand(
  {
    name: 'registry',
    about: 'Runs the registry and the console by themselves. It needs BRAID_ADMIN_TOKEN.',
    operands: [],
    flags: {
      port: { value: 'N', help: 'The port (BRAID_ADMIN_PORT, or 4001)' },
      host: { value: 'HOST', help: 'The address to listen on (BRAID_HOST, or 127.0.0.1)' },
      data: { value: 'DIR', help: 'The folder of the embedded database (BRAID_DATA, or .braid/registry)' },
    },
  },
  ({ port, host, data }) =>
    serveRegistry({ port: portFrom('port', port), host, dataDir: data }, process.env, { comparePlans }),
);
