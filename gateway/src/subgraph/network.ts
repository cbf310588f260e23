import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { createSecureContext, type SecureContext } from 'node:tls';
import { ConfigError, decodeText } from '@braid/runtime';
import { Agent, buildConnector, Client, Pool, type Dispatcher } from 'undici';
import type { GatewayConfig } from '../config/schema.js';
import { portOf, proxyChooser, type Proxy, type ProxyChooser } from './proxy.js';

type TlsSettings = NonNullable<GatewayConfig['fetch']['tls']>;

// Below Node's default of five seconds, so that we close an idle socket before the subgraph does. A subgraph that
// announces a longer time is believed, less a margin.
const IDLE_MS = 4000;

/** How a subgraph is reached: with which certificates, and through which proxy. Every connection to one is made here. */
export class Network {
  readonly dispatcher: Dispatcher;
  /** For files, which go at their client's pace and must not hold the connections that queries need. */
  readonly slowDispatcher: Dispatcher;
  readonly #secureContext: SecureContext | undefined;
  readonly #proxyFor: ProxyChooser | undefined;

  /** Without a subgraph, it has the settings under `fetch` alone. */
  constructor({ fetch, subgraphs }: Pick<GatewayConfig, 'fetch' | 'subgraphs'>, subgraph?: string, env = process.env) {
    const own = subgraph === undefined ? undefined : subgraphs[subgraph];
    const tls = (fetch.tls ?? own?.tls) && { ...fetch.tls, ...own?.tls };
    this.#secureContext = tls && secureContextOf(tls, own?.tls ? `subgraphs.${subgraph}.tls` : 'fetch.tls');
    const proxy = own?.proxy ?? fetch.proxy;
    this.#proxyFor = proxy === undefined ? undefined : proxyChooser(proxy, env);

    // Each call has one deadline of its own, so undici's timers would only be a cost.
    const options = { connections: fetch.connections, keepAliveTimeout: IDLE_MS, headersTimeout: 0, bodyTimeout: 0 };
    const factory = (origin: string | URL): Dispatcher => this.open(origin, options);
    const agentOptions = this.#secureContext || this.#proxyFor ? { factory } : options;
    this.dispatcher = new Agent(agentOptions);
    this.slowDispatcher = new Agent(agentOptions);
  }

  /** Connections to one origin that are the caller's own, as a stream needs. The caller destroys them. */
  open(address: string | URL, options: Pool.Options): Dispatcher {
    const origin = new URL(address);
    const proxy = this.#proxyFor?.(origin);
    // Most proxies allow a tunnel only to port 443, so plain HTTP is handed to them request by request.
    if (proxy?.url.protocol === 'http:' && origin.protocol === 'http:') return new ProxiedPool(origin, proxy, options);
    return new Pool(origin, { ...options, connect: this.#connector(origin, options.connectTimeout) });
  }

  /** A socket to an origin, past any proxy and TLS handshake. */
  connect(origin: URL, timeoutMs: number, callback: buildConnector.Callback): void {
    const { host, protocol, port } = origin;
    const hostname = origin.hostname.replace(/^\[|\]$/g, '');
    this.#connector(origin, timeoutMs)({ host, hostname, protocol, port }, callback);
  }

  async close(): Promise<void> {
    await Promise.all([this.dispatcher.destroy(), this.slowDispatcher.destroy()]);
  }

  #connector(origin: URL, timeout: number | undefined): buildConnector.connector {
    const direct = buildConnector({ secureContext: this.#secureContext, timeout });
    const proxy = this.#proxyFor?.(origin);
    if (!proxy) return direct;
    return (options, callback) =>
      void openTunnel(proxy, origin, timeout).then(
        (httpSocket) =>
          origin.protocol === 'https:' ? direct({ ...options, httpSocket }, callback) : callback(null, httpSocket),
        (error: Error) => callback(error, null),
      );
  }
}

/** Sends the requests for one origin to a proxy, each with its whole URL. */
class ProxiedPool extends Pool {
  constructor(
    private readonly target: URL,
    private readonly proxy: Proxy,
    options: Pool.Options,
  ) {
    super(proxy.url.origin, options);
  }

  override dispatch(options: Dispatcher.DispatchOptions, handler: Dispatcher.DispatchHandler): boolean {
    const { origin, host } = this.target;
    const given = options.headers ?? [];
    const headers = [
      ...(Array.isArray(given) ? given : Object.entries(given).flat()),
      ...Object.entries({ ...this.proxy.headers, host }).flat(),
    ] as string[];
    return super.dispatch({ ...options, path: origin + options.path, headers }, handler);
  }
}

const TUNNEL_MS = 10_000;

async function openTunnel({ url, headers }: Proxy, origin: URL, timeout = TUNNEL_MS): Promise<Socket> {
  const host = `${origin.hostname}:${portOf(origin)}`;
  const client = new Client(url.origin, { connectTimeout: timeout, headersTimeout: timeout });
  try {
    // Without `servername`, undici would hold the certificate of an HTTPS proxy to the name in `host`.
    const options = { path: host, headers: { ...headers, host }, servername: url.hostname };
    const { statusCode, socket } = await client.connect(options);
    if (statusCode === 200) return socket as Socket;
    socket.on('error', () => {}).destroy();
    throw new Error(`it answered with status ${statusCode}`);
  } catch (error) {
    // The error has none of undici's codes, as some of those would make it connect again without end.
    throw new Error(`no tunnel through the proxy at ${url.host}: ${(error as Error).message}`, { cause: error });
  } finally {
    void client.destroy();
  }
}

function secureContextOf({ caFile, certFile, keyFile, passphrase }: TlsSettings, setting: string): SecureContext {
  if ((certFile === undefined) !== (keyFile === undefined))
    throw new ConfigError(`${setting} has only one of "certFile" and "keyFile". A client certificate needs both.`);
  const options = {
    ca: caFile && readCertificates(caFile, `${setting}.caFile`),
    cert: certFile && readCertificates(certFile, `${setting}.certFile`),
    key: keyFile && readPem(keyFile, `${setting}.keyFile`),
    passphrase,
  };
  try {
    return createSecureContext(options);
  } catch (error) {
    throw new ConfigError(
      `${setting}.keyFile cannot be used (${(error as Error).message}). Name the PEM private key of "certFile", and give its "passphrase" if it has one.`,
    );
  }
}

/** Node takes any text as a CA, and then trusts nobody. */
function readCertificates(path: string, setting: string): string {
  const text = readPem(path, setting);
  try {
    new X509Certificate(text);
    return text;
  } catch {
    throw new ConfigError(`${setting}: ${path} holds no certificate. Name a PEM file with "BEGIN CERTIFICATE" in it.`);
  }
}

function readPem(path: string, setting: string): string {
  try {
    return decodeText(readFileSync(path), path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new ConfigError(`${setting}: cannot read ${path} (${code ?? 'it is not text'}). Name a PEM file.`);
  }
}
