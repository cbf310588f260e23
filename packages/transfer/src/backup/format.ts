import { z } from 'zod';

// An export is JSON Lines: a header; for each table a heading and its rows; and a trailer.

export const FORMAT = 'braid-export';
/** Rises when the lines change their meaning. A change of tables shows in the header's migrations instead. */
export const VERSION = 1;

export const headerSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  id: z.uuid(),
  createdAt: z.iso.datetime(),
  /** The migrations that each service had applied. */
  services: z.record(z.string(), z.array(z.string())),
});

export const headingSchema = z.object({ service: z.string(), table: z.string(), columns: z.array(z.string()) });

/** The digest is of every line before it, each ended with LF. */
export const trailerSchema = z.object({ sha256: z.string() });

export const ROW_START = '{"row":';

export type Header = z.infer<typeof headerSchema>;
export type Heading = z.infer<typeof headingSchema>;

/** Whether a file's first characters are those of an export, of whatever version. */
export function isExport(head: string): boolean {
  return new RegExp(`^\\s*\\{\\s*"format"\\s*:\\s*"${FORMAT}"`).test(head);
}

/** How many rows each service's main table holds. */
export type RowCounts = Record<string, number>;
