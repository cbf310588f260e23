// One server that stands for every subgraph. It runs a request once, and answers it from memory after that.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { buildSchema, executeSync, getNamedType, isEnumType, isLeafType, isListType, parse } from 'graphql';
import { readMessages } from '../harness/messages.js';
import { printTypes } from './supergraph.js';

export async function startSubgraphs() {
  let schema;
  const replies = new Map();
  const server = createServer({ noDelay: true }, (socket) => {
    socket.on('error', () => {});
    readMessages(socket, (_head, body) => {
      const key = body.latin1Slice();
      if (!replies.has(key)) replies.set(key, reply(schema, JSON.parse(body)));
      socket.write(replies.get(key));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    urlOf: (name) => `http://127.0.0.1:${server.address().port}/${name}`,
    serve(graph) {
      const entities = [...graph.types.values()].filter(({ kind }) => kind === 'entity').map(({ name }) => name);
      const federation = `scalar _Any  union _Entity = ${entities.join(' | ')}
        extend type Query { _entities(representations: [_Any!]!): [_Entity]! }`;
      schema = buildSchema(`${printTypes(graph)}\n${federation}`, { assumeValid: true });
      replies.clear();
    },
    stop: () => server.close(),
  };
}

function reply(schema, { query, variables }) {
  const json = JSON.stringify(
    executeSync({ schema, document: parse(query), variableValues: variables, fieldResolver }),
  );
  const head = `HTTP/1.1 200 OK\r\ncontent-type: application/json\r\ncontent-length: ${Buffer.byteLength(json)}\r\nconnection: keep-alive\r\nkeep-alive: timeout=600`;
  return Buffer.from(`${head}\r\n\r\n${json}`);
}

function fieldResolver(object, args, _, { fieldName, returnType }) {
  if (fieldName === '_entities') return args.representations;
  const id = args.id ?? object?.id ?? '';
  const type = getNamedType(returnType);
  if (fieldName === 'id') return id;
  if (fieldName === 'postage') return object.weight * 2;
  if (isEnumType(type)) return 'OPEN';
  if (isLeafType(type)) return type.name === 'Int' ? id.length : `${fieldName} ${id}`;
  return isListType(returnType) ? [{ id: `${id}a` }, { id: `${id}b` }] : { id: `${id}c` };
}
