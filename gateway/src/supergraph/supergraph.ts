import { hash } from 'node:crypto';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { ConfigError } from '@braid/runtime';
import { buildASTSchema, Kind, parse, type DefinitionNode, type GraphQLSchema } from 'graphql';
import { Joins } from './joins.js';
import { readNodeLookups, type NodeLookup } from './node-lookups.js';
import { readSupergraph, type ReadResult, type SupergraphData } from './read-supergraph.js';

/** One loaded version of the supergraph. Nothing in it changes. */
export interface Supergraph extends Pick<
  SupergraphData,
  'subgraphs' | 'accessRules' | 'policyRules' | 'costHints' | 'tagFormats'
> {
  /** A hash of the SDL. */
  readonly id: string;
  readonly sdl: string;
  /** The schema that clients see. */
  readonly api: GraphQLSchema;
  readonly joins: Joins;
  readonly nodeLookups: readonly NodeLookup[];
}

export interface LoadOptions {
  /** Set while requests are being served, so that loading must not hold the event loop. */
  readonly inBackground?: boolean;
}

/** A shorter supergraph is read in less time than a thread takes to start. */
const MAX_LENGTH_ON_EVENT_LOOP = 20_000;
const SLICE_MS = 10;

/** Checks a supergraph and makes it ready to plan on. `origin` names it in the error that says why it cannot be served. */
export async function loadSupergraph(sdl: string, origin: string, options: LoadOptions = {}): Promise<Supergraph> {
  const usesThread = options.inBackground && sdl.length > MAX_LENGTH_ON_EVENT_LOOP;
  try {
    const data = dataOf(usesThread ? await readOnThread(sdl) : readSupergraph(sdl));
    return supergraphOf(sdl, data, await buildApiSchema(data.apiDefinitions));
  } catch (error) {
    throw cannotBeServed(origin, error);
  }
}

/** The same in one turn, since Apollo's `update` throws if it fails, and with no `@defer`, which Apollo Server cannot send. */
export function loadSupergraphForApolloServer(sdl: string, origin: string): Supergraph {
  try {
    // Apollo's gateway loads a supergraph that links an unknown feature with no `for:`, so the class must too.
    const data = dataOf(readSupergraph(sdl, { ignoresNewFeatures: true }));
    const texts = data.apiDefinitions.filter((text) => !/^directive @defer\b/m.test(text));
    return supergraphOf(
      sdl,
      data,
      buildASTSchema(parse(texts.join('\n'), { noLocation: true }), { assumeValid: true }),
    );
  } catch (error) {
    throw cannotBeServed(origin, error);
  }
}

function dataOf(result: ReadResult): SupergraphData {
  if ('problem' in result) throw new Error(result.problem);
  return result.data;
}

function cannotBeServed(origin: string, error: unknown): ConfigError {
  return new ConfigError(`${origin} cannot be served. ${(error as Error).message}`);
}

function supergraphOf(sdl: string, data: SupergraphData, api: GraphQLSchema): Supergraph {
  const joins = new Joins(data.joins);
  return {
    id: hash('sha256', sdl),
    sdl,
    api,
    joins,
    subgraphs: data.subgraphs,
    accessRules: data.accessRules,
    policyRules: data.policyRules,
    costHints: data.costHints,
    tagFormats: data.tagFormats,
    nodeLookups: readNodeLookups(data, api, joins),
  };
}

async function readOnThread(sdl: string): Promise<ReadResult> {
  const worker = new Worker(new URL('../../dist/supergraph/read-worker.js', import.meta.url), { workerData: sdl });
  const [result] = (await once(worker, 'message')) as [ReadResult];
  return result;
}

async function buildApiSchema(texts: readonly string[]): Promise<GraphQLSchema> {
  const definitions: DefinitionNode[] = [];
  let sliceEnd = performance.now() + SLICE_MS;
  for (const [index, text] of texts.entries()) {
    definitions.push(...parse(text, { noLocation: true }).definitions);
    if (performance.now() < sliceEnd && index < texts.length - 1) continue;
    await nextTurn();
    sliceEnd = performance.now() + SLICE_MS;
  }
  // The definitions were validated when the supergraph was read.
  return buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValid: true });
}
