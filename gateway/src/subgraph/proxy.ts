import { BlockList, isIP } from 'node:net';
import { ConfigError, splitCredentials } from '@braid/runtime';

export interface Proxy {
  readonly url: URL;
  /** `Proxy-Authorization`, if the proxy's URL has a user. */
  readonly headers: Readonly<Record<string, string>>;
}

/** The proxy through which an origin is reached, if any. */
export type ProxyChooser = (origin: URL) => Proxy | undefined;

/** Reads the `proxy` setting: a URL, `env` or `none`. Undefined when no origin has a proxy. */
export function proxyChooser(setting: string, env: NodeJS.ProcessEnv): ProxyChooser | undefined {
  if (setting === 'none') return undefined;
  if (setting !== 'env') {
    const proxy = proxyAt(setting, 'The proxy setting');
    return () => proxy;
  }

  const variable = (name: string): string => (env[name.toLowerCase()] || env[name] || '').trim();
  const [http, https] = ['HTTP_PROXY', 'HTTPS_PROXY'].map((name) => {
    const text = variable(name);
    return text ? proxyAt(text.includes('://') ? text : `http://${text}`, name) : undefined;
  });
  if (!http && !https) return undefined;
  const exempt = variable('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  return (origin) => {
    if (exempt.some((entry) => covers(entry, origin))) return undefined;
    return origin.protocol === 'https:' ? https : http;
  };
}

export function portOf({ port, protocol }: URL): string {
  return port || (protocol === 'https:' ? '443' : '80');
}

function proxyAt(text: string, source: string): Proxy {
  // The text may hold a password, so the message leaves it out.
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text))
    throw new ConfigError(`${source} is not the URL of an HTTP proxy. Write it as http://proxy:3128.`);
  const { url, authorization } = splitCredentials(text);
  return { url, headers: authorization ? { 'proxy-authorization': authorization } : {} };
}

/** An entry of NO_PROXY is `*`, an address, a range, or a domain with its subdomains. It may end in a port. */
function covers(entry: string, origin: URL): boolean {
  if (entry === '*') return true;
  const unbracketed = (host: string): string => host.replace(/^\[|\]$/g, '');
  const host = unbracketed(origin.hostname);
  const [, network = '', bits] = /^(.+)\/(\d+)$/.exec(entry) ?? [];
  if (isIP(network)) {
    if (isIP(host) !== isIP(network) || Number(bits) > (isIP(host) === 4 ? 32 : 128)) return false;
    const family = isIP(host) === 4 ? 'ipv4' : 'ipv6';
    const range = new BlockList();
    range.addSubnet(network, Number(bits), family);
    return range.check(host, family);
  }

  const [, name = entry, port] = (!isIP(entry) && /^(.+):(\d+)$/.exec(entry)) || [];
  const domain = unbracketed(name).replace(/^\*?\./, '');
  return (port === undefined || port === portOf(origin)) && (host === domain || host.endsWith(`.${domain}`));
}
