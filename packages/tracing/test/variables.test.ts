import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createHttp2Server } from 'node:http2';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { listen } from '@braid/runtime';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { startTracer } from '../src/index.js';

afterEach(() => vi.unstubAllEnvs());

async function startCollector() {
  const collector = { status: 200, received: [], origin: '' };
  const server = createServer(async (request, response) => {
    collector.received.push({ path: request.url, headers: request.headers, body: await buffer(request) });
    response.writeHead(collector.status).end();
  });
  const { origin, drain } = await listen(server, { host: '127.0.0.1', port: 0 });
  onTestFinished(() => drain(0));
  return Object.assign(collector, { origin });
}

async function tracerWith(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const log = [];
  const write = (fields, message) => log.push({ ...fields, message });
  return { log, tracer: await startTracer('users', process.env, undefined, { warn: write, info: write }) };
}

async function exportOneSpan(variables) {
  const { origin, received } = await startCollector();
  const { tracer, log } = await tracerWith({ OTEL_EXPORTER_OTLP_ENDPOINT: origin, ...variables });
  tracer?.start('request', 'server', undefined).end();
  await tracer?.stop();
  return { received, log };
}

function resourceOf({ body }) {
  const { attributes } = JSON.parse(body).resourceSpans[0].resource;
  return Object.fromEntries(attributes.map(({ key, value }) => [key, value.stringValue]));
}

it.each([
  [{ OTEL_SERVICE_NAME: '' }, { 'service.name': 'users' }],
  [{ OTEL_SERVICE_NAME: 'a', OTEL_RESOURCE_ATTRIBUTES: 'service.name=b' }, { 'service.name': 'a' }],
  [
    { OTEL_RESOURCE_ATTRIBUTES: 'service.name=b, team = x%2Cy,key=a=b,' },
    { 'service.name': 'b', team: 'x,y', key: 'a=b' },
  ],
])('names the resource from %j', async (variables, resource) => {
  const { received, log } = await exportOneSpan(variables);
  expect(resourceOf(received[0])).toMatchObject(resource);
  expect(log).toEqual([]);
});

it.each([{ OTEL_SDK_DISABLED: 'TRUE' }, { OTEL_TRACES_EXPORTER: 'none' }, { OTEL_TRACES_SAMPLER: 'always_off' }])(
  'sends nothing with %j',
  async (variables) => expect((await exportOneSpan(variables)).received).toEqual([]),
);

it.each([
  ['OTEL_SDK_DISABLED', 'yes'],
  ['OTEL_RESOURCE_ATTRIBUTES', 'team'],
  ['OTEL_EXPORTER_OTLP_PROTOCOL', 'thrift'],
  ['OTEL_EXPORTER_OTLP_TIMEOUT', '10s'],
  ['OTEL_TRACES_EXPORTER', 'zipkin'],
  ['OTEL_TRACES_SAMPLER', 'xray'],
  ['OTEL_PROPAGATORS', 'tracecontext,b3'],
])('logs that it ignores %s=%s', async (variable, value) => {
  const { received, log } = await exportOneSpan({ [variable]: value });
  expect(log).toMatchObject([{ variable }]);
  expect(resourceOf(received[0])['service.name']).toBe('users');
});

it('sends protobuf, with the headers and compression that are asked for', async () => {
  const { received } = await exportOneSpan({
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: 'http/protobuf',
    OTEL_EXPORTER_OTLP_HEADERS: 'x-api-key=k%201',
    OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
  });
  const headers = { 'content-type': 'application/x-protobuf', 'x-api-key': 'k 1' };
  expect(received).toMatchObject([{ path: '/v1/traces', headers }]);
  expect(gunzipSync(received[0].body).toString()).toContain('\x07request');
});

it('uses the endpoint for traces as it is written', async () => {
  const { origin, received } = await startCollector();
  const general = await exportOneSpan({ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${origin}/spans` });
  expect([general.received, received]).toMatchObject([[], [{ path: '/spans' }]]);
});

it.each(['http://127.0.0.1', '127.0.0.1'])('sends over gRPC to %s', async (host) => {
  const received = [];
  const server = createHttp2Server(async (request, response) => {
    received.push({ path: request.url, key: request.headers['x-api-key'], body: String(await buffer(request)) });
    response.addTrailers({ 'grpc-status': '0' });
    // An empty message: a byte for "not compressed", and four for its length.
    response.writeHead(200, { 'content-type': 'application/grpc' }).end(Buffer.alloc(5));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());

  const { log } = await exportOneSpan({
    OTEL_EXPORTER_OTLP_ENDPOINT: `${host}:${server.address().port}`,
    OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc',
    OTEL_EXPORTER_OTLP_INSECURE: 'true',
    OTEL_EXPORTER_OTLP_HEADERS: 'x-api-key=k',
    OTEL_EXPORTER_OTLP_TIMEOUT: '30000',
  });
  const path = '/opentelemetry.proto.collector.trace.v1.TraceService/Export';
  expect([log, received]).toEqual([[], [{ path, key: 'k', body: expect.stringContaining('\x07request') }]]);
});

it('logs a failing collector once, without the secrets in its URL, and then its recovery', async () => {
  const collector = await startCollector();
  const { tracer, log } = await tracerWith({
    OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: `${collector.origin}/spans?key=secret`,
    OTEL_BSP_SCHEDULE_DELAY: '1',
  });
  for (const [at, status] of [403, 403, 200].entries()) {
    collector.status = status;
    tracer.start('request', 'server', undefined).end();
    await vi.waitFor(() => expect(collector.received).toHaveLength(at + 1), 20_000);
  }
  await tracer.stop();
  expect(log).toMatchObject([
    { message: 'could not export traces', collector: collector.origin, code: 403, droppedSpans: 1 },
    { message: 'exporting traces again', droppedSpans: 2 },
  ]);
  expect(JSON.stringify(log)).not.toContain('secret');
});
