import { connect } from 'node:net';
import { readMessages } from './messages.js';
import { percentile } from './report.js';

const STALL_MS = 60_000;

/** The bytes of a GraphQL POST. */
export function httpRequest({ query, variables }, headers = {}) {
  const body = JSON.stringify({ query, variables });
  const all = {
    host: '127.0.0.1',
    accept: 'application/json',
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
    ...headers,
  };
  return Buffer.from(
    `POST /graphql HTTP/1.1\r\n${Object.entries(all)
      .map(([name, value]) => `${name}: ${value}\r\n`)
      .join('')}\r\n${body}`,
  );
}

/**
 * Keeps `connections` connections to a loopback port busy, for `seconds` or for `count` requests. `next(n)` gives
 * the nth request as `{ bytes, check }`; `check(body)` throws if the reply is wrong, and that fails the run.
 */
export async function drive({ port, next, connections = 32, seconds = Infinity, count = Infinity }) {
  if (seconds === Infinity && count === Infinity) throw new Error('A load needs seconds or a count.');
  const times = [];
  const began = performance.now();
  const sockets = Array.from({ length: connections }, () => connect({ host: '127.0.0.1', port, noDelay: true }));
  let sent = 0;

  const keepBusy = (socket) =>
    new Promise((resolve, reject) => {
      let request, sentAt;
      const send = () => {
        sentAt = performance.now();
        if (sent >= count || sentAt - began >= seconds * 1000) return resolve();
        request = next(sent++);
        socket.write(request.bytes);
      };
      readMessages(socket, (head, body) => {
        times.push(performance.now() - sentAt);
        try {
          if (!head.startsWith('HTTP/1.1 200')) throw new Error(`${head.split('\r')[0]}: ${body}`);
          request.check(body);
          send();
        } catch (error) {
          reject(error);
        }
      });
      socket.setTimeout(STALL_MS, () => reject(new Error('The server stopped answering.')));
      socket
        .on('connect', send)
        .on('error', reject)
        .on('close', () => reject(new Error('The server closed a connection.')));
    });

  await Promise.all(sockets.map(keepBusy)).finally(() => sockets.forEach((socket) => socket.destroy()));
  const perSecond = (times.length * 1000) / (performance.now() - began);
  return { requests: times.length, perSecond, p50: percentile(times, 50), p99: percentile(times, 99), times };
}

/** A `check` for a reply whose data is not known in advance. */
export function hasNoErrors(body) {
  if (body.includes('"errors":') || !body.includes('"data":')) throw new Error(`A reply has errors: ${body}`);
}
