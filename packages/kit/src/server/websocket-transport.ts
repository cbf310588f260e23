import type { Server } from 'node:http';
import { GraphQLError, parse, validate } from 'graphql';
import { useServer } from 'graphql-ws/use/ws';
import { WebSocketServer } from 'ws';
import { credentialsOf, type Endpoint } from './endpoint.js';
import { MAX_BODY_BYTES } from './json.js';
import { streamExecutors } from './stream-executors.js';

const GOING_AWAY = 1001;
const CLOSE_GRACE_MS = 1_000;

/** graphql-ws. The token comes from `connectionParams.authorization`, or else from the upgrade request. */
export function serveWebSocket(server: Server, endpoint: Endpoint): { stop(): void } {
  const { schema } = endpoint;
  const sockets = new WebSocketServer({ noServer: true, path: '/graphql', maxPayload: MAX_BODY_BYTES });
  server.on('upgrade', (request, socket, head) =>
    sockets.handleUpgrade(request, socket, head, (client) => sockets.emit('connection', client, request)),
  );

  useServer(
    {
      ...streamExecutors(endpoint),
      // Left to the library, one operation's syntax error would close the socket that others share.
      onSubscribe({ connectionParams, extra }, _id, { query, operationName, variables }) {
        const given = connectionParams?.authorization ?? connectionParams?.Authorization;
        const credentials = { ...credentialsOf(extra.request), ...(given != null && { authorization: textOf(given) }) };
        try {
          const document = parse(query);
          const errors = validate(schema, document);
          if (errors.length > 0) return errors;
          return { schema, document, operationName, variableValues: variables, contextValue: credentials };
        } catch (error) {
          return [error instanceof GraphQLError ? error : new GraphQLError('The operation is nested too deeply.')];
        }
      },
    },
    sockets,
  );

  return {
    stop() {
      sockets.close();
      for (const client of sockets.clients) {
        client.close(GOING_AWAY, 'The service is stopping.');
        setTimeout(() => client.terminate(), CLOSE_GRACE_MS).unref();
      }
    },
  };
}

function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}
