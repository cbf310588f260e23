// Loaded into the gateway. Each request to STALL_PORT is told the longest stall of the event loop since the last.
import { createServer } from 'node:http';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  let longest = 0;
  let last = performance.now();
  const beat = () => {
    const now = performance.now();
    longest = Math.max(longest, now - last);
    last = now;
  };
  setInterval(beat, 1).unref();
  const server = createServer((_request, response) => {
    beat();
    response.end(String(longest));
    longest = 0;
  });
  server.listen(Number(process.env.STALL_PORT), '127.0.0.1').unref();
}
