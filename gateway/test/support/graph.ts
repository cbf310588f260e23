import { composeServices } from '@apollo/composition';
import { createLogger } from '@braid/runtime';
import { onTestFinished } from 'vitest';
import { loadConfig, startGateway } from '../../src/index.js';
import { startSubgraph } from './subgraph.js';

export const silent = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });

export function compose(subgraphs) {
  const { supergraphSdl, errors } = composeServices(
    subgraphs.map(({ name, url, typeDefs }) => ({ name, url, typeDefs })),
  );
  if (errors) throw new Error(errors.join('\n'));
  return supergraphSdl;
}

/** Starts subgraphs that last until the test ends. */
export async function startSubgraphs(definitions) {
  const started = await Promise.all(Object.entries(definitions).map(([name, each]) => startSubgraph(name, each)));
  onTestFinished(() => Promise.all(started.map((subgraph) => subgraph.stop())));
  return { subgraphs: Object.fromEntries(started.map((each) => [each.name, each])), sdl: compose(started) };
}

/** Starts a gateway that lasts until the test ends. */
export async function serve(supergraph, settings = {}, options = {}) {
  const config = await loadConfig({ env: {}, flags: { port: 0, ...settings } });
  const gateway = await startGateway({ supergraph, config, logger: silent, ...options });
  onTestFinished(gateway.stop);

  const post = (body, headers = {}, init = {}) =>
    fetch(gateway.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: typeof body === 'string' ? body : JSON.stringify(body),
      ...init,
    });
  const query = async (query, variables, headers) => (await post({ query, variables }, headers)).json();
  return { gateway, url: gateway.url, post, query };
}

export async function startGraph(definitions, settings, options) {
  const { subgraphs, sdl } = await startSubgraphs(definitions);
  return { ...subgraphs, sdl, ...(await serve(sdl, settings, options)) };
}

/** Holds a subgraph's replies until `release` is called. `arrived` settles when the first request has come. */
export function hold(subgraph, matches = () => true) {
  let release, arrive;
  const released = new Promise((resolve) => (release = resolve));
  const arrived = new Promise((resolve) => (arrive = resolve));
  subgraph.intercept = async (request, response, answer) => {
    if (matches(request)) {
      arrive(response);
      await released;
    }
    await answer();
  };
  return { release, arrived };
}

/** Each error as its code and path. */
export function faults({ errors = [] }) {
  return errors.map(({ extensions, path }) => [extensions.code, path?.join('.')].filter(Boolean).join(' '));
}
