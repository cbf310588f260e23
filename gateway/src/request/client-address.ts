import type { IncomingMessage } from 'node:http';
import { BlockList, isIP, isIPv6, SocketAddress } from 'node:net';

/** Gives the function that finds a client's address, believing `X-Forwarded-For` only as far as trusted proxies wrote it. */
export function addressReader(trustedProxies: readonly string[]): (request: IncomingMessage) => string {
  const trusted = new BlockList();
  for (const entry of trustedProxies) {
    const [address = '', bits] = entry.split('/');
    if (bits === undefined) trusted.addAddress(address, familyOf(address));
    else trusted.addSubnet(address, Number(bits), familyOf(address));
  }

  return ({ socket, headers }) => {
    let address = socket.remoteAddress ?? '';
    const forwarded = trustedProxies.length > 0 && headers['x-forwarded-for'];
    // Each proxy adds its own client at the end, so whatever stands before the first untrusted one may be forged.
    for (const entry of forwarded ? String(forwarded).split(',').reverse() : []) {
      const next = withoutPort(entry.trim());
      if (!isIP(next) || !trusted.check(address, familyOf(address))) break;
      address = next;
    }
    return address;
  };
}

/** The network that counts as one client: an IPv4 address, or a /64 of IPv6. */
export function networkOf(address: string): string {
  if (!address.includes(':')) return address;
  const canonical = new SocketAddress({ address: address.replace(/%.*/, ''), family: 'ipv6' }).address;
  if (canonical.includes('.')) return canonical.slice(canonical.lastIndexOf(':') + 1);
  const [head = [], tail = []] = canonical.split('::').map((half) => half.split(':').filter(Boolean));
  return [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}

function withoutPort(entry: string): string {
  return /^\[(.+)\](?::\d+)?$/.exec(entry)?.[1] ?? /^([\d.]+):\d+$/.exec(entry)?.[1] ?? entry;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIPv6(address) ? 'ipv6' : 'ipv4';
}
