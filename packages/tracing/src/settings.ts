import { ConfigError, type Logger } from '@braid/runtime';

const PROTOCOLS = ['http/json', 'http/protobuf', 'grpc'] as const;
const SAMPLERS = ['always_on', 'always_off', 'traceidratio'].flatMap((name) => [name, `parentbased_${name}`]);
const EXPORT_EVERY_MS = 1000;
const EXPORT_TIMEOUT_MS = 3000;

export interface TracingSettings {
  readonly protocol: (typeof PROTOCOLS)[number];
  readonly url: string;
  readonly resource: Readonly<Record<string, string>>;
  readonly exportEveryMs: number;
  readonly exportTimeoutMs: number;
}

/**
 * Reads the variables that OpenTelemetry's tracer and exporters leave to their caller. They read the sampler, headers,
 * compression, certificates and limits from the process's environment themselves. As OpenTelemetry specifies, an
 * empty variable is unset, and a value that is not understood is logged and ignored.
 */
export function readTracingSettings(
  service: string,
  env: NodeJS.ProcessEnv,
  endpoint: string | undefined,
  logger: Logger | undefined,
): TracingSettings | undefined {
  const read = (variable: string): string | undefined => env[variable]?.trim() || undefined;
  const ignore = (variable: string, hint: string): void => logger?.warn({ variable }, `ignoring ${variable}. ${hint}`);
  /** The variable for traces beats the one for all signals. */
  const otlp = (name: string): string =>
    read(`OTEL_EXPORTER_OTLP_TRACES_${name}`) ? `OTEL_EXPORTER_OTLP_TRACES_${name}` : `OTEL_EXPORTER_OTLP_${name}`;

  function choices<Choice extends string>(variable: string, known: readonly Choice[]): Choice[] {
    const given = (read(variable)
      ?.toLowerCase()
      .split(/\s*,\s*/) ?? []) as Choice[];
    const unknown = given.filter((each) => !known.includes(each));
    if (unknown.length > 0)
      logger?.warn({ variable }, `ignoring "${unknown.join()}" in ${variable}. Use one of ${known.join(', ')}`);
    return given.filter((each) => known.includes(each));
  }

  function milliseconds(variable: string, fallback: number): number {
    const value = Number(read(variable) ?? fallback);
    if (Number.isInteger(value) && value > 0) return value;
    ignore(variable, 'Use a positive number of milliseconds');
    return fallback;
  }

  const base = endpoint || read(otlp('ENDPOINT'));
  if (!base || choices('OTEL_SDK_DISABLED', ['true', 'false']).includes('true')) return undefined;
  if (choices('OTEL_TRACES_EXPORTER', ['otlp', 'none']).includes('none')) return undefined;
  choices('OTEL_PROPAGATORS', ['tracecontext', 'baggage']);
  choices('OTEL_TRACES_SAMPLER', SAMPLERS);

  const [protocol = 'http/json'] = choices(otlp('PROTOCOL'), PROTOCOLS);
  const isWhole = protocol === 'grpc' || (!endpoint && read('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT'));
  const url = isWhole ? base : `${base.replace(/\/+$/, '')}/v1/traces`;
  const isGrpcAddress = protocol === 'grpc' && /^[^/\s]+:\d+$/.test(url);
  if (!isGrpcAddress && !(/^https?:\/\//.test(url) && URL.canParse(url))) {
    throw new ConfigError(
      'The OTLP endpoint is not an HTTP URL. Set it as in OTEL_EXPORTER_OTLP_ENDPOINT=http://collector:4318.',
    );
  }

  const attributes = parseAttributes(read('OTEL_RESOURCE_ATTRIBUTES') ?? '');
  if (!attributes) ignore('OTEL_RESOURCE_ATTRIBUTES', 'Write key=value,key=value, with "," and "%" percent-encoded');
  return {
    protocol,
    url,
    resource: { ...attributes, 'service.name': read('OTEL_SERVICE_NAME') || attributes?.['service.name'] || service },
    exportEveryMs: milliseconds('OTEL_BSP_SCHEDULE_DELAY', EXPORT_EVERY_MS),
    exportTimeoutMs: milliseconds(otlp('TIMEOUT'), EXPORT_TIMEOUT_MS),
  };
}

/** Undefined if any pair is malformed. */
function parseAttributes(text: string): Record<string, string> | undefined {
  const attributes: Record<string, string> = {};
  for (const pair of text.split(',').filter((each) => each.trim())) {
    const equals = pair.indexOf('=');
    const key = pair.slice(0, Math.max(0, equals)).trim();
    if (!key) return undefined;
    try {
      attributes[decodeURIComponent(key)] = decodeURIComponent(pair.slice(equals + 1).trim());
    } catch {
      return undefined;
    }
  }
  return attributes;
}
