import { collectDefaultMetrics, Registry } from 'prom-client';
import type { Route } from '../service.js';
import { metricsText, type ServiceMetrics } from './metrics.js';

export function metricsRoute(metrics: ServiceMetrics, ownsProcess: boolean): Route {
  const ofProcess = new Registry();
  if (ownsProcess) collectDefaultMetrics({ register: ofProcess });

  return async (_, response) => {
    const texts = await Promise.all([metricsText([{ metrics }]), ofProcess.metrics()]);
    response.setHeader('content-type', ofProcess.contentType);
    response.end(texts.join(''));
  };
}
