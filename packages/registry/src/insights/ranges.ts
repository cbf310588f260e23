import type { Period, Range } from '@braid/registry-client';
import type { Scope, Window } from '../store/traffic.js';

export const MINUTE_MS = 60_000;
export const DAY_MS = 24 * 60 * MINUTE_MS;

/**
 * Each range is a roll-up of its own, in minutes. Operations have longer steps, as there are thousands of them. Their
 * step is a multiple of the graph's, so that a window holds the same requests in every scope.
 */
const ROLL_UPS: Record<Range, { length: number; step: number; operationStep: number }> = {
  hour: { length: 60, step: 1, operationStep: 5 },
  day: { length: 24 * 60, step: 15, operationStep: 2 * 60 },
  week: { length: 7 * 24 * 60, step: 2 * 60, operationStep: 12 * 60 },
};

export function stepOf(range: Range, scope: Scope): number {
  return ROLL_UPS[range][scope === 'operation' ? 'operationStep' : 'step'];
}

/** The minute at which the step that holds `time` starts. */
export function startOf(range: Range, scope: Scope, time: Date): number {
  const step = stepOf(range, scope);
  return Math.floor(time.getTime() / MINUTE_MS / step) * step;
}

export function windowOf(range: Range, now: Date): Window {
  const from = startOf(range, 'operation', now) - ROLL_UPS[range].length;
  return { range, from, to: Math.floor(now.getTime() / MINUTE_MS) };
}

export function periodOf(range: Range, now: Date): Period {
  return { range, from: timeOf(windowOf(range, now).from), to: now.toISOString() };
}

export function timeOf(minute: number): string {
  return new Date(minute * MINUTE_MS).toISOString();
}

/** Days since 1 January 1970, in UTC. */
export function dayOf(time: Date): number {
  return Math.floor(time.getTime() / DAY_MS);
}
