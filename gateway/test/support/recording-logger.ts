import { silent } from './graph.js';

/** A logger that keeps the arguments of each warning. */
export function recordingLogger() {
  const warnings = [];
  const logger = Object.assign(Object.create(silent), { warn: (...entry) => void warnings.push(entry) });
  return { logger, warnings };
}
