import type { GatewayConfig } from '@apollo/gateway';
import type { GatewayGraphQLRequestContext } from '@apollo/server-gateway-interface';
import { SpanStatusCode, trace, type Attributes } from '@opentelemetry/api';
import { getOperationAST } from 'graphql';

const tracer = trace.getTracer('braid');

/** The two spans of Apollo's gateway that are not about its planner. They go to the app's own OpenTelemetry SDK, if any. */
export class Spans {
  constructor(private readonly options: NonNullable<GatewayConfig['telemetry']> = {}) {}

  request<T extends { errors?: readonly Error[] }>(
    { operationName, operation, document, source }: GatewayGraphQLRequestContext,
    run: () => Promise<T>,
  ): Promise<T> {
    const attributes: Attributes = {
      'graphql.operation.type': (operation ?? getOperationAST(document, operationName))?.operation,
    };
    if (operationName) attributes['graphql.operation.name'] = attributes.operationName = operationName;
    if (this.options.includeDocument) attributes['graphql.document'] = source;
    return this.#within('gateway.request', attributes, run, ({ errors }) => errors);
  }

  fetch<T>(service: string, run: () => Promise<T>): Promise<T> {
    // With no SDK there is no active span, and a fetch should then cost nothing more.
    return trace.getActiveSpan() ? this.#within('gateway.fetch', { service }, run, () => undefined) : run();
  }

  #within<T>(
    name: string,
    attributes: Attributes,
    run: () => Promise<T>,
    errorsOf: (result: T) => readonly Error[] | undefined,
  ): Promise<T> {
    return tracer.startActiveSpan(name, { attributes }, async (span) => {
      let errors: readonly Error[] | undefined;
      try {
        const result = await run();
        errors = errorsOf(result);
        return result;
      } catch (error) {
        errors = [error as Error];
        throw error;
      } finally {
        if (errors) span.setStatus({ code: SpanStatusCode.ERROR });
        const { recordExceptions: wanted = false } = this.options;
        for (const error of errors?.slice(0, wanted === true ? undefined : Math.max(0, Number(wanted))) ?? [])
          span.recordException(error);
        span.end();
      }
    });
  }
}
