import { ConfigError } from '@braid/runtime';

/** How to prove who is connecting to NATS, and whom to trust. They win over credentials in the URL. */
export interface NatsCredentials {
  readonly user?: string | undefined;
  readonly password?: string | undefined;
  readonly token?: string | undefined;
  /** A `.creds` file: a user's JWT and NKey seed. */
  readonly credsFile?: string | undefined;
  /** A file that holds a user's NKey seed. */
  readonly nkeyFile?: string | undefined;
  /** The authority that signed the server's certificate. */
  readonly caFile?: string | undefined;
  readonly certFile?: string | undefined;
  readonly keyFile?: string | undefined;
}

export interface NatsSettings {
  /** One or more NATS URLs, separated by commas. Without it, events stay in this process. */
  readonly natsUrl?: string | undefined;
  /** Keeps apart several installations on one NATS server. The default is `braid`. */
  readonly namespace?: string | undefined;
  /** How many nodes hold the stream, if it has to be created. The default is 1. */
  readonly replicas?: number | undefined;
  readonly credentials?: NatsCredentials | undefined;
}

/** Reads the `NATS_…` variables. One that is set but empty counts as unset. */
export function readNatsSettings(env: NodeJS.ProcessEnv): NatsSettings {
  const read = (variable: string) => env[variable]?.trim() || undefined;

  const namespace = read('NATS_NAMESPACE');
  if (namespace && !/^[\w-]+$/.test(namespace)) {
    throw new ConfigError(`NATS_NAMESPACE is "${namespace}". Use only letters, digits, "_" and "-".`);
  }
  const replicas = read('NATS_REPLICAS');
  if (replicas && !/^[1-5]$/.test(replicas)) {
    throw new ConfigError(`NATS_REPLICAS is "${replicas}". Use a number from 1 to 5; 3 survives the loss of one node.`);
  }

  const ways = ['NATS_USER', 'NATS_TOKEN', 'NATS_CREDS', 'NATS_NKEY'].filter(read);
  if (ways.length > 1) throw new ConfigError(`${ways.join(' and ')} are set. Use only one way to log in to NATS.`);
  for (const pair of [
    ['NATS_USER', 'NATS_PASSWORD'],
    ['NATS_CERT', 'NATS_KEY'],
  ]) {
    if (pair.filter(read).length === 1) throw new ConfigError(`Set both ${pair.join(' and ')}, or neither.`);
  }

  const credentials = {
    user: read('NATS_USER'),
    password: read('NATS_PASSWORD'),
    token: read('NATS_TOKEN'),
    credsFile: read('NATS_CREDS'),
    nkeyFile: read('NATS_NKEY'),
    caFile: read('NATS_CA'),
    certFile: read('NATS_CERT'),
    keyFile: read('NATS_KEY'),
  };
  return {
    natsUrl: read('NATS_URL'),
    namespace,
    replicas: replicas ? Number(replicas) : undefined,
    credentials: Object.values(credentials).some(Boolean) ? credentials : undefined,
  };
}
