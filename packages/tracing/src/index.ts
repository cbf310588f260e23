import type { Logger } from '@braid/runtime';
import { readTracingSettings } from './settings.js';
import type { Tracer } from './tracer.js';

export type { Attributes, Span, SpanKind, TraceContext, Tracer } from './tracer.js';

/**
 * Sends spans over OTLP to `endpoint`, or else to where OpenTelemetry's variables in `env` say. With no endpoint, or
 * with tracing turned off, there is no tracer, and the SDK is not even loaded.
 */
export async function startTracer(
  service: string,
  env: NodeJS.ProcessEnv,
  endpoint?: string,
  logger?: Logger,
): Promise<Tracer | undefined> {
  const settings = readTracingSettings(service, env, endpoint, logger);
  if (!settings) return undefined;
  const { createTracer } = await import('./open-telemetry.js');
  return createTracer(settings, logger);
}
