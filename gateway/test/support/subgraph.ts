import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { buildSubgraphSchema } from '@apollo/subgraph';
import { execute, parse, validate } from 'graphql';
import { createHandler } from 'graphql-sse/lib/use/http';
import processRequest from 'graphql-upload/processRequest.mjs';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { listenApart } from './ports.js';

const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: [
  "@key", "@requires", "@provides", "@external", "@shareable", "@inaccessible", "@interfaceObject", "@override",
  "@authenticated", "@requiresScopes", "@policy", "@cost", "@listSize", "@composeDirective"])`;

/**
 * A real subgraph that records what it is asked. Set `intercept` to make it misbehave: it gets the request, the
 * response and a function that answers as usual.
 */
export async function startSubgraph(name, { sdl, resolvers = {}, fieldResolver, federation = 2 }) {
  const typeDefs = parse(federation === 2 ? LINK + sdl : sdl);
  const schema = buildSubgraphSchema({ typeDefs, resolvers });
  const sse = createHandler({ schema, context: ({ raw }) => ({ headers: raw.headers }) });

  const server = createServer(async (request, response) => {
    const { headers } = request;
    if (request.method === 'GET') return subgraph.onGet(request, response);
    if (headers.accept === 'text/event-stream') return await sse(request, response);

    const body = headers['content-type'].startsWith('multipart/') ? undefined : await text(request);
    const parameters = body ? JSON.parse(body) : await processRequest(request, response).catch(() => undefined);
    if (!parameters) return;
    const asked = { ...parameters, body, headers };
    subgraph.requests.push(asked);
    const answer = async () => {
      const document = parse(asked.query);
      const errors = validate(schema, document);
      const contextValue = { headers, response };
      const result = errors.length
        ? { errors }
        : await execute({ schema, document, variableValues: asked.variables, contextValue, fieldResolver });
      response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
    };
    await (subgraph.intercept ? subgraph.intercept(asked, response, answer) : answer());
  });
  const sockets = new WebSocketServer({ server });
  useServer({ schema, context: ({ connectionParams }) => ({ headers: connectionParams }) }, sockets);

  const listener = await listenApart(server);
  const subgraph = {
    name,
    typeDefs,
    url: `${listener.origin}/graphql`,
    requests: [],
    intercept: undefined,
    onGet: undefined,
    sockets,
    representations: () =>
      subgraph.requests.flatMap(({ variables }) =>
        Object.entries(variables).flatMap(([key, list]) => (key.startsWith('representations') ? list : [])),
      ),
    stop: (graceMs = 0) => listener.drain(graceMs),
  };
  return subgraph;
}
