import { pino } from 'pino';

/** A logger whose lines a test can read. */
export function recordingLogger() {
  const lines = [];
  return { lines, logger: pino({ level: 'info' }, { write: (line) => lines.push(JSON.parse(line)) }) };
}
