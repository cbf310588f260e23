import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen } from '@braid/runtime';
import { expect, it, onTestFinished } from 'vitest';
import { startTracer } from '../src/index.js';

it('has no tracer unless an endpoint is set', async () => {
  expect(await startTracer('users', {})).toBeUndefined();
});

it('refuses an endpoint that is not a URL', async () => {
  await expect(startTracer('users', { OTEL_EXPORTER_OTLP_ENDPOINT: 'collector:4318' })).rejects.toThrow(
    'not an HTTP URL',
  );
});

it('exports a child in the trace of its parent', async () => {
  const received = [];
  const server = createServer(async (request, response) => {
    received.push({ path: request.url, body: await json(request) });
    response.end('{}');
  });
  const collector = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => collector.drain(0));

  const tracer = await startTracer('users', { OTEL_EXPORTER_OTLP_ENDPOINT: collector.origin });
  const parent = tracer.start('request', 'server', undefined);
  tracer.start('sql', 'client', parent.traceparent).end('refused');
  parent.end();
  await tracer.stop();

  const [, traceId, spanId] = parent.traceparent.split('-');
  expect(received.map(({ path }) => path)).toEqual(['/v1/traces']);
  expect(received[0].body.resourceSpans[0].scopeSpans[0].spans).toMatchObject([
    { name: 'sql', traceId, parentSpanId: spanId, status: { code: 2, message: 'refused' } },
    { name: 'request', traceId, spanId },
  ]);
});
