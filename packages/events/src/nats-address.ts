import { Refusal } from '@braid/runtime';
import type { NodeConnectionOptions } from '@nats-io/transport-node';

/** Connection options for a list of URLs. The client itself ignores credentials in a URL. */
export function parseNatsUrls(list: string): NodeConnectionOptions {
  const urls = list.split(',').map((text) => {
    const url = URL.parse(text.trim());
    if (url?.hostname && ['nats:', 'tls:'].includes(url.protocol)) return url;
    throw new Refusal('The NATS URL must look like nats://host:4222 or tls://user:password@host:4222.');
  });
  const user = decodeURIComponent(urls[0]?.username ?? '');
  const pass = decodeURIComponent(urls[0]?.password ?? '');
  return {
    servers: urls.map((url) => url.host),
    ...(urls.some((url) => url.protocol === 'tls:') && { tls: {} }),
    ...(pass ? { user, pass } : user ? { token: user } : {}),
  };
}
