import { Refusal } from '@braid/runtime';
import type { Tracer } from './tracer.js';

export type { Attributes, Span, SpanKind, Tracer } from './tracer.js';

/**
 * Sends spans over OTLP/HTTP to `endpoint`, or else to where `OTEL_EXPORTER_OTLP_ENDPOINT` or
 * `OTEL_EXPORTER_OTLP_TRACES_ENDPOINT` says. With none of them there is no tracer, and the SDK is not even loaded.
 */
export async function startTracer(
  service: string,
  env: NodeJS.ProcessEnv,
  endpoint?: string,
): Promise<Tracer | undefined> {
  const under = (base: string | undefined): string | undefined => base && `${base.replace(/\/+$/, '')}/v1/traces`;
  const url = under(endpoint) || env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT || under(env.OTEL_EXPORTER_OTLP_ENDPOINT);
  if (!url) return undefined;
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) {
    throw new Refusal(
      'The OTLP endpoint is not an HTTP URL. Set it as in OTEL_EXPORTER_OTLP_ENDPOINT=http://collector:4318.',
    );
  }
  const { createTracer } = await import('./open-telemetry.js');
  return createTracer(service, url);
}
