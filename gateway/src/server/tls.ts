import { readFile } from 'node:fs/promises';
import type { RequestListener, ServerOptions } from 'node:http';
import { createServer, type Server } from 'node:https';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import { isDeepStrictEqual } from 'node:util';
import { ConfigError, type Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';

type TlsSettings = NonNullable<GatewayConfig['tls']>;

/** An HTTPS server that reads its files again every `pollMs`, so that a renewed certificate needs no restart. */
export async function createTlsServer(
  settings: TlsSettings,
  options: ServerOptions & { readonly pollMs: number; readonly logger: Logger },
  listener: RequestListener,
): Promise<Server> {
  const { pollMs, logger, ...httpOptions } = options;
  let current = await readCredentials(settings);
  checkCredentials(current, settings);
  const asksForCertificate = settings.clientCaFile !== undefined;
  const server = createServer(
    { ...httpOptions, ...current, requestCert: asksForCertificate, handshakeTimeout: httpOptions.headersTimeout },
    listener,
  );

  let lastComplaint: string | undefined;
  async function renew(): Promise<void> {
    try {
      const next = await readCredentials(settings);
      if (isDeepStrictEqual(next, current)) return;
      checkCredentials(next, settings);
      server.setSecureContext((current = next));
      lastComplaint = undefined;
      logger.info('serving a new certificate');
    } catch (error) {
      const reason = (error as Error).message;
      if (reason !== lastComplaint) logger.error({ reason }, 'keeping the last good certificate');
      lastComplaint = reason;
    }
  }
  return server.once('listening', () => {
    const timer = setInterval(() => void renew(), pollMs).unref();
    server.once('close', () => clearInterval(timer));
  });
}

async function readCredentials(settings: TlsSettings): Promise<SecureContextOptions> {
  const read = async (name: keyof TlsSettings): Promise<string | undefined> => {
    const path = settings[name];
    if (path === undefined) return undefined;
    const text = await readFile(path, 'utf8').catch(({ code }: NodeJS.ErrnoException) => {
      throw new ConfigError(`Cannot read tls.${name}, ${path} (${code}). Check the path and its permissions.`);
    });
    // Node takes an empty file for a setting that was left out.
    const label = name === 'keyFile' ? 'PRIVATE KEY' : 'CERTIFICATE';
    if (!text.includes(`${label}-----`))
      throw new ConfigError(`tls.${name}, ${path}, holds no ${label.toLowerCase()}. Give a file in PEM format.`);
    return text;
  };
  return { cert: await read('certFile'), key: await read('keyFile'), ca: await read('clientCaFile') };
}

function checkCredentials(credentials: SecureContextOptions, { certFile, keyFile }: TlsSettings): void {
  try {
    createSecureContext(credentials);
  } catch (error) {
    const fix = 'Give a certificate and its own key, with no passphrase.';
    throw new ConfigError(`Cannot serve TLS with ${certFile} and ${keyFile} (${(error as Error).message}). ${fix}`);
  }
}
