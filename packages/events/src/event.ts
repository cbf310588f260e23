import { z } from 'zod';

export const envelopeSchema = z.object({
  id: z.uuid(),
  type: z.string(),
  version: z.int32().positive(),
  occurredAt: z.iso.datetime(),
  data: z.record(z.string(), z.unknown()),
});

/** An event as it travels. */
export type Envelope = z.infer<typeof envelopeSchema>;

export interface EventKind<Data extends Envelope['data']> {
  readonly type: string;
  /** Rises when a change would break a reader. Adding a field does not. */
  readonly version: number;
  readonly schema: z.ZodType<Data>;
}

export function defineEvent<Data extends Envelope['data']>(
  type: string,
  version: number,
  schema: z.ZodType<Data>,
): EventKind<Data> {
  return { type, version, schema };
}

/** The data of an event of this kind. Throws for another version or shape. */
export function readEvent<Data extends Envelope['data']>(kind: EventKind<Data>, event: Envelope): Data {
  if (event.version !== kind.version) {
    throw new Error(`Expected version ${kind.version} of ${kind.type}, but got version ${event.version}.`);
  }
  const parsed = kind.schema.safeParse(event.data);
  if (!parsed.success) throw new Error(`The data of ${kind.type} is malformed: ${z.prettifyError(parsed.error)}`);
  return parsed.data;
}
