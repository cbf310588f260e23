// Composes generated subgraphs. That takes longer than a hundred operations, so results are kept on disk by content.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { composeServices } from '@apollo/composition';
import { printSchema } from '@apollo/federation-internals';
import { buildSchema, parse } from 'graphql';

const CACHE = join(tmpdir(), `braid-supergraphs-${userInfo().uid}`);
const { version } = createRequire(import.meta.url)('@apollo/composition/package.json');

/** Without a bound, the satisfiability check of a few graphs takes minutes and gigabytes. */
const OPTIONS = { maxValidationSubgraphPaths: 1000 };
const DEFER = 'directive @defer(label: String, if: Boolean! = true) on FRAGMENT_SPREAD | INLINE_FRAGMENT';

/** Adds the `supergraph` and the API `schema` to a graph. Gives undefined if it does not compose. */
export function composeGraph(graph) {
  const subgraphs = graph.subgraphs.map(({ name, sdl }) => ({ name, sdl }));
  const { supergraph, api } = cached([version, OPTIONS, subgraphs], () => compose(subgraphs));
  return supergraph && { ...graph, supergraph, schema: buildSchema(`${api}\n${DEFER}`) };
}

function compose(subgraphs) {
  try {
    const services = subgraphs.map(({ name, sdl }) => ({
      name,
      url: `http://127.0.0.1:1/${name}`,
      typeDefs: parse(sdl),
    }));
    const { errors, supergraphSdl, schema } = composeServices(services, OPTIONS);
    if (errors) return { errors: errors.slice(0, 3).map(({ message }) => message) };
    return { supergraph: supergraphSdl, api: printSchema(schema.toAPISchema()) };
  } catch (error) {
    // A few seeds leave a type with no fields, and on a few the composer fails an assertion.
    return { errors: [error.message] };
  }
}

function cached(key, make) {
  const file = join(CACHE, `${createHash('sha256').update(JSON.stringify(key)).digest('hex')}.json`);
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
  }
  const value = make();
  mkdirSync(CACHE, { recursive: true });
  writeFileSync(`${file}.${process.pid}`, JSON.stringify(value));
  renameSync(`${file}.${process.pid}`, file);
  return value;
}
