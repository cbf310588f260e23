import type { Logger } from '@braid/runtime';
import { defaultTextMapGetter, ROOT_CONTEXT, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { ExportResultCode, W3CTraceContextPropagator } from '@opentelemetry/core';
import { defaultResource, resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor, type SpanExporter } from '@opentelemetry/sdk-trace-base';
import type { TracingSettings } from './settings.js';
import type { Tracer } from './tracer.js';

const KINDS = { server: SpanKind.SERVER, client: SpanKind.CLIENT, internal: SpanKind.INTERNAL };
const EXPORTERS = {
  'http/json': () => import('@opentelemetry/exporter-trace-otlp-http'),
  'http/protobuf': () => import('@opentelemetry/exporter-trace-otlp-proto'),
  grpc: () => import('@opentelemetry/exporter-trace-otlp-grpc'),
};
const WARN_EVERY_MS = 60_000;

/** The resource comes from the settings alone: the SDK's detectors would probe cloud metadata addresses. */
export async function createTracer(settings: TracingSettings, logger: Logger | undefined): Promise<Tracer> {
  const { OTLPTraceExporter } = await EXPORTERS[settings.protocol]();
  const exporter = new OTLPTraceExporter({ url: settings.url, timeoutMillis: settings.exportTimeoutMs });
  const provider = new BasicTracerProvider({
    resource: defaultResource().merge(resourceFromAttributes(settings.resource)),
    spanProcessors: [
      new BatchSpanProcessor(loggingFailures(exporter, settings, logger), {
        scheduledDelayMillis: settings.exportEveryMs,
      }),
    ],
  });
  const tracer = provider.getTracer('braid');
  const propagator = new W3CTraceContextPropagator();

  return {
    start(name, kind, parent, attributes) {
      const carrier = typeof parent === 'object' ? parent : { traceparent: parent };
      const context = propagator.extract(ROOT_CONTEXT, carrier, defaultTextMapGetter);
      const span = tracer.startSpan(name, { kind: KINDS[kind], attributes }, context);
      const { traceId, spanId, traceFlags, traceState } = span.spanContext();
      return {
        traceparent: `00-${traceId}-${spanId}-${traceFlags.toString(16).padStart(2, '0')}`,
        tracestate: traceState?.serialize() || undefined,
        set: (more) => void span.setAttributes(more),
        end(failure) {
          if (failure !== undefined) span.setStatus({ code: SpanStatusCode.ERROR, message: failure });
          span.end();
        },
      };
    },
    // A collector that is down has been logged, and must not turn a clean stop into a failed one.
    stop: () => provider.shutdown().catch(() => {}),
  };
}

/** The SDK tells of a failed export only through a logger that is global to the process, and silent by default. */
function loggingFailures(
  exporter: SpanExporter,
  { url, protocol }: TracingSettings,
  logger: Logger | undefined,
): SpanExporter {
  // The rest of the URL may hold a password or an API key.
  const collector = /^https?:/.test(url) ? new URL(url).origin : url;
  let droppedSpans = 0;
  let warnedAt = -Infinity;
  let isReportedDown = false;

  return {
    export(spans, done) {
      exporter.export(spans, (result) => {
        if (result.code === ExportResultCode.FAILED) {
          droppedSpans += spans.length;
          if (performance.now() - warnedAt >= WARN_EVERY_MS) {
            const { message, code } = (result.error ?? {}) as Partial<NodeJS.ErrnoException>;
            logger?.warn({ collector, protocol, reason: message, code, droppedSpans }, 'could not export traces');
            warnedAt = performance.now();
            isReportedDown = true;
          }
        } else if (isReportedDown) {
          logger?.info({ collector, droppedSpans }, 'exporting traces again');
          isReportedDown = false;
        }
        done(result);
      });
    },
    shutdown: () => exporter.shutdown(),
  };
}
