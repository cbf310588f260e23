import { hash } from 'node:crypto';
import type { Cacheable, EntityCache } from '../cache/entity-cache.js';
import { cacheHintsOf } from '../cache/hints.js';
import type { Entry } from '../cache/store.js';
import { encodeJson, parseJson } from '../json.js';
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
import {
  bodyOf,
  entitiesBody,
  listKey,
  rootBody,
  writeVariables,
  type EntityList,
  type PlannedFetch,
} from './request-body.js';

const fingerprints = new WeakMap<Step, string>();

/** A fetch that asks its subgraph only for what the cache lacks. If that is nothing, the result is unparsed. */
export async function cachedFetch(
  cache: EntityCache,
  context: FetchContext,
  plan: Plan,
  fetch: PlannedFetch,
): Promise<Result> {
  const { steps, lists } = fetch;
  const lookUp = (own: FetchContext): Promise<Result> =>
    lists.length === 0 ? cachedRoot(cache, own, plan, steps[0] as Step) : cachedEntities(cache, own, plan, fetch);
  return await (context.dataSources?.throughCache(context, steps, bodyOf(plan, fetch, context.variables), lookUp) ??
    lookUp(context));
}

async function cachedRoot(cache: EntityCache, context: FetchContext, plan: Plan, step: Step): Promise<Result> {
  const subgraph = subgraphOf(context, step);
  const key = keyStart(context, step);
  const found = await cache.lookUp(subgraph, [key]);
  const entry = found?.entries[0];
  if (entry) return unparsed(read(context, entry));

  const result = await ask(context, [step], rootBody(plan, step, context.variables), found?.stamp);
  if (found && isShareable(result)) {
    const hints = cacheHintsOf(result.extensions);
    const own = schemaTagsOfRoot(context, step);
    const items = own ? [{ key, value: result.data, tags: [...hints.tags, ...own.tags], types: own.types }] : [];
    cache.keep(subgraph, items, result.policy, hints, found.stamp);
  }
  return result;
}

/** The result is as if the subgraph had been asked for every entity. */
async function cachedEntities(
  cache: EntityCache,
  context: FetchContext,
  plan: Plan,
  { steps, lists }: PlannedFetch,
): Promise<Result> {
  const subgraph = subgraphOf(context, steps[0] as Step);
  const keys = lists.flatMap(({ step, representations, contextValues }) => {
    const start = `${keyStart(context, step)}${contextValues.join()}\n`;
    return representations.map((representation) => start + representation);
  });
  const found = await cache.lookUp(subgraph, keys);

  const gaps: Gap[] = [];
  let next = 0;
  const texts = lists.map((list, at) => {
    const gap: Gap = { list: { ...list, representations: [] }, key: listKey(at), indexes: [], cacheKeys: [] };
    const entities: string[] = [];
    for (const [index, representation] of list.representations.entries()) {
      const entry = found?.entries[next];
      entities.push(entry ? read(context, entry) : 'null');
      if (!entry) {
        gap.list.representations.push(representation);
        gap.indexes.push(index);
        gap.cacheKeys.push(keys[next] as string);
      }
      next++;
    }
    if (gap.indexes.length > 0) gaps.push(gap);
    return `"${gap.key}":[${entities.join()}]`;
  });
  const json = `{${texts.join()}}`;
  if (gaps.length === 0) return unparsed(json);
  const data = parseJson(json) as Record<string, unknown[]>;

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

function read({ requestContext }: FetchContext, { json, expiresAt }: Entry): string {
  requestContext.cache.policy &&= stricter(requestContext.cache.policy, {
    scope: 'public',
    maxAge: Math.max(0, Math.floor((expiresAt - Date.now()) / 1000)),
  });
  return json;
}

function unparsed(data: string): Result {
  return { data: undefined, errors: [], unparsed: encodeJson(`{"data":${data}}`) };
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
