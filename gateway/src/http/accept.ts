import type { DeferFormat } from '../execute/incremental.js';

/** The forms of reply that a client takes. */
export interface Accepted {
  readonly json: 'application/json' | 'application/graphql-response+json' | undefined;
  readonly defer: DeferFormat | undefined;
  readonly events: 'sse' | 'multipart' | undefined;
  readonly html: boolean;
}

const MOST_HEADERS_KEPT = 200;
const known = new Map<string, Accepted>();

/** Clients send few distinct `Accept` headers, so each is read once. */
export function acceptedBy(header = ''): Accepted {
  let accepted = known.get(header);
  if (!accepted) {
    if (known.size >= MOST_HEADERS_KEPT) known.clear();
    known.set(header, (accepted = readAccept(header.trim() || '*/*')));
  }
  return accepted;
}

function readAccept(header: string): Accepted {
  const ranges = header
    .toLowerCase()
    .replace(/["\s]/g, '')
    .split(',')
    .map((range) => {
      const [type = '', ...parameters] = range.split(';');
      return { type, parameters, quality: Number(parameters.find((each) => each.startsWith('q='))?.slice(2) ?? 1) };
    })
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality);

  let { json, defer, events }: Partial<Accepted> = {};
  for (const { type, parameters } of ranges) {
    if (type === 'application/graphql-response+json') json ??= type;
    else if (type === 'application/json' || type === 'application/*' || type === '*/*') json ??= 'application/json';
    else if (type === 'text/event-stream') events ??= 'sse';
    else if (type !== 'multipart/mixed') continue;
    else if (parameters.includes('subscriptionspec=1.0')) events ??= 'multipart';
    else if (parameters.includes('incrementalspec=v0.2')) defer ??= 'v0.2';
    else if (parameters.every((each) => !each.includes('spec=') || each === 'deferspec=20220824')) defer ??= '20220824';
  }
  return { json, defer, events, html: ranges[0]?.type === 'text/html' };
}
