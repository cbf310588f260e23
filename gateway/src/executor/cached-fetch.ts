import { hash } from 'node:crypto';
import type { Cacheable, EntityCache } from '../cache/entity-cache.js';
import { cacheHintsOf } from '../cache/hints.js';
import type { Entry } from '../cache/store.js';
import { parseJson, type JsonRecord } from '../json.js';
import type { Plan, Step } from '../planner/plan.js';
import { stricter } from '../request/cache-policy.js';
import { schemaTagsOfEntity, schemaTagsOfRoot } from './cache-tags.js';
import {
  entitiesIn,
  fetchFromSubgraph,
  subgraphOf,
  type FetchContext,
  type Result,
  type ResultError,
} from './fetch.js';
import { entitiesBody, listKey, rootBody, writeVariables, type EntityList } from './request-body.js';

const fingerprints = new WeakMap<Step, string>();

/** A root fetch, from the cache if it is there. */
export async function cachedRoot(cache: EntityCache, context: FetchContext, plan: Plan, step: Step): Promise<Result> {
  if (context.dataSources && !context.prepared) {
    const body = rootBody(plan, step, context.variables);
    return context.dataSources.throughCache(context, [step], body, (own) => cachedRoot(cache, own, plan, step));
  }
  const subgraph = subgraphOf(context, step);
  const key = keyStart(context, step);
  const found = await cache.lookUp(subgraph, [key]);
  const entry = found?.entries[0];
  if (entry) return { data: read(context, entry) as JsonRecord, errors: [] };

  const result = await ask(context, [step], rootBody(plan, step, context.variables), found?.stamp);
  if (found && isShareable(result)) {
    const hints = cacheHintsOf(result.extensions);
    const own = schemaTagsOfRoot(context, step);
    const items = own ? [{ key, value: result.data, tags: [...hints.tags, ...own.tags], types: own.types }] : [];
    cache.keep(subgraph, items, result.policy, hints, found.stamp);
  }
  return result;
}

/** An entity request, for which the subgraph is asked only what the cache lacks. The result is as if it had been asked all. */
export async function cachedEntities(
  cache: EntityCache,
  context: FetchContext,
  plan: Plan,
  steps: readonly Step[],
  lists: readonly EntityList[],
): Promise<Result> {
  if (context.dataSources && !context.prepared) {
    const all = entitiesBody(plan, lists, context.variables);
    return context.dataSources.throughCache(context, steps, all, (own) =>
      cachedEntities(cache, own, plan, steps, lists),
    );
  }
  const subgraph = subgraphOf(context, steps[0] as Step);
  const keys = lists.flatMap(({ step, representations, contextValues }) => {
    const start = `${keyStart(context, step)}${contextValues.join()}\n`;
    return representations.map((representation) => start + representation);
  });
  const found = await cache.lookUp(subgraph, keys);

  const data: Record<string, unknown[]> = {};
  const gaps: Gap[] = [];
  let next = 0;
  lists.forEach((list, at) => {
    const gap: Gap = { list: { ...list, representations: [] }, key: listKey(at), indexes: [], cacheKeys: [] };
    const entities: unknown[] = (data[gap.key] = []);
    for (const [index, representation] of list.representations.entries()) {
      const entry = found?.entries[next];
      entities.push(entry ? read(context, entry) : null);
      if (!entry) {
        gap.list.representations.push(representation);
        gap.indexes.push(index);
        gap.cacheKeys.push(keys[next] as string);
      }
      next++;
    }
    if (gap.indexes.length > 0) gaps.push(gap);
  });
  if (gaps.length === 0) return { data, errors: [] };

  const body = entitiesBody(
    plan,
    gaps.map(({ list }) => list),
    context.variables,
  );
  const result = await ask(context, steps, body, found?.stamp);
  const errors = gaps.flatMap((gap, at) => fill(context, gap, listKey(at), result, data[gap.key] as unknown[]));
  if (found && errors.length === 0 && isShareable(result)) {
    const hints = cacheHintsOf(result.extensions);
    const items = gaps.flatMap(({ list, key, indexes, cacheKeys }, at) =>
      indexes.flatMap((index, asked): Cacheable | [] => {
        const tags = hints.tagsOfEntity(listKey(at), asked);
        const own = tags && schemaTagsOfEntity(context, list.step, list.representations[asked] as string);
        if (!own) return [];
        return {
          key: cacheKeys[asked] as string,
          value: data[key]?.[index],
          tags: [...hints.tags, ...tags, ...own.tags],
          types: own.types,
        };
      }),
    );
    cache.keep(subgraph, items, result.policy, hints, found.stamp);
  }
  return { data, errors };
}

/** The entities of one list that the cache lacks, and their places in the whole list. */
interface Gap {
  readonly list: EntityList;
  readonly key: string;
  readonly indexes: number[];
  readonly cacheKeys: string[];
}

/** Puts what the subgraph gave for a gap into `entities`, and returns its errors with the paths that they have there. */
function fill(
  context: FetchContext,
  { list, key, indexes }: Gap,
  askedAs: string,
  result: Result,
  entities: unknown[],
): ResultError[] {
  const given = entitiesIn(context, list, askedAs, result);
  if (!Array.isArray(given))
    return indexes.flatMap((index) => given.reasons.map((error) => ({ error, path: [key, index] })));

  indexes.forEach((index, asked) => (entities[index] = given[asked]));
  return result.errors.flatMap(({ error, path: [first, asked, ...below] }) => {
    if (first === askedAs && typeof asked === 'number' && asked in indexes)
      return { error, path: [key, indexes[asked] as number, ...below] };
    return typeof asked === 'number' ? [] : { error, path: [] };
  });
}

function ask(context: FetchContext, steps: readonly Step[], body: string, stamp: string | undefined): Promise<Result> {
  // A request in flight may have begun before an invalidation that this stamp includes. With no stamp, nothing is known.
  return new Promise((resolve) =>
    fetchFromSubgraph(context, steps, body, resolve, stamp === undefined ? 'fresh' : { since: stamp }),
  );
}

function isShareable(result: Result): result is Result & Required<Pick<Result, 'policy'>> {
  return result.errors.length === 0 && result.policy?.scope === 'public' && result.policy.maxAge > 0;
}

function read({ requestContext }: FetchContext, { json, expiresAt }: Entry): unknown {
  requestContext.cache.policy &&= stricter(requestContext.cache.policy, {
    scope: 'public',
    maxAge: Math.max(0, Math.floor((expiresAt - Date.now()) / 1000)),
  });
  return parseJson(json);
}

/** Who is asking is left out, since only public data is kept. Any other forwarded header may change the answer. */
function keyStart(context: FetchContext, step: Step): string {
  let fingerprint = fingerprints.get(step);
  if (!fingerprint) {
    const { subgraph, kind, representations, directives, selectionText, fragments, variables } = step;
    const text = JSON.stringify([
      context.supergraph.id,
      subgraph,
      kind,
      !representations,
      directives,
      selectionText,
      fragments,
      variables.map(({ definition }) => definition),
    ]);
    fingerprints.set(step, (fingerprint = hash('sha256', text, 'base64url')));
  }
  const { client } = context.requestContext;
  const headers =
    context.prepared?.cacheKey ??
    subgraphOf(context, step).headerRules.withoutCredentials(client.headers, client.identity);
  return `${fingerprint}\n${headers}\n${writeVariables(step.variables, context.variables)}\n`;
}
