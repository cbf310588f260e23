import { z } from 'zod';
import type { EntityCache, Invalidation } from '../../cache/entity-cache.js';
import { RequestError } from '../../request/errors.js';
import type { Supergraph } from '../../supergraph/supergraph.js';

/** The body of `POST /invalidation`, in Apollo Router's format. */
const bodySchema = z.array(
  z.discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('subgraph'), subgraph: z.string() }),
    z.strictObject({ kind: z.literal('type'), subgraph: z.string(), type: z.string() }),
    z.strictObject({ kind: z.literal('cache_tag'), subgraphs: z.array(z.string()).min(1), cache_tag: z.string() }),
  ]),
);

/** Carries out all of the body's requests, or none if one of them is wrong. */
export async function invalidateCache(
  cache: EntityCache | undefined,
  supergraph: Supergraph,
  body: unknown,
): Promise<void> {
  if (!cache) throw badRequest('There is no cache to invalidate, because cache.enabled is off.');
  const parsed = bodySchema.safeParse(body);
  if (!parsed.success) {
    const { path, message } = parsed.error.issues[0] as z.core.$ZodIssue;
    const place = path.length > 0 ? ` at ${z.core.toDotPath(path)}` : '';
    throw badRequest(`The body must be a list of invalidation requests. ${message}${place}.`);
  }

  const invalidations = parsed.data.flatMap((request): Invalidation | Invalidation[] => {
    if (request.kind === 'cache_tag')
      return request.subgraphs.map((subgraph) => ({ subgraph, tags: [request.cache_tag] }));
    const { subgraph } = request;
    return request.kind === 'type' ? { subgraph, types: objectTypesOf(supergraph, request.type) } : { subgraph };
  });
  const names = new Set(supergraph.subgraphs.map(({ name }) => name));
  const unknown = invalidations.find(({ subgraph }) => !names.has(subgraph));
  if (unknown) throw badRequest(`The supergraph has no subgraph "${unknown.subgraph}".`);

  if (!(await cache.invalidateAll(invalidations)))
    throw RequestError.of(
      'CACHE_UNAVAILABLE',
      'Redis or another worker did not confirm the invalidation. Send it again.',
    );
}

function objectTypesOf({ joins }: Supergraph, type: string): string[] {
  if (!joins.isComposite(type)) throw badRequest(`The supergraph has no object type, interface or union "${type}".`);
  return [...joins.type(type).possibleTypes];
}

function badRequest(message: string): RequestError {
  return RequestError.of('BAD_REQUEST', message);
}
