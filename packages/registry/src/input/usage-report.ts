import { z } from 'zod';

const MAX_NAME_LENGTH = 100;
const COORDINATE = /^@?\w{1,200}(\.\w{1,200})?(\(\w{1,200}:\))?$/;
// Control and formatting characters could redraw a terminal or reorder a line, and PostgreSQL cannot store a NUL.
const UNPRINTABLE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu;

// A gateway retries a rejected report, so text that came from its clients is sanitized instead of rejected.
const clientText = z
  .string()
  .nullish()
  .transform((text) => text?.slice(0, MAX_NAME_LENGTH).replace(UNPRINTABLE, '').trim() || null);

export const usageReport = z.object({
  operations: z
    .array(
      z.object({
        id: z.string().regex(/^[\w-]{1,128}$/),
        name: clientText,
        client: z.object({ name: clientText, version: clientText }),
        count: z.int().positive(),
        coordinates: z
          .array(z.string())
          .transform((all) => [...new Set(all)].filter((each) => COORDINATE.test(each)).sort()),
      }),
    )
    .max(10_000),
});

export const oneCoordinate = z.object({ coordinate: z.string().regex(COORDINATE) });
