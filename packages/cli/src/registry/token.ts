import type { Grant, IssuedToken } from '@braid/registry-client';
import { columns, defineCommand, UsageError } from '@braid/runtime';
import { formatTime, oneLine } from '../terminal/text.js';
import { callRegistry, printResult, REGISTRY_FLAGS } from './connect.js';

export const runToken = defineCommand(
  {
    name: 'token',
    about: 'ACTION is "issue NAME", "revoke NAME" or "list". A token is printed once, when it is issued.',
    operands: ['ACTION'],
    optional: 'NAME',
    flags: {
      subgraph: { value: 'SUBGRAPH', help: 'Issue one that checks and publishes this subgraph alone' },
      gateway: { help: 'Issue one that reads the supergraph and reports usage' },
      contract: { value: 'CONTRACT', help: 'Issue one for a gateway that reads this contract alone' },
      ...REGISTRY_FLAGS,
    },
  },
  async ({ ACTION, NAME, subgraph, gateway, contract, registry, json }) => {
    if (ACTION === 'issue' && NAME !== undefined) {
      const grant = grantOf(subgraph, gateway, contract);
      printResult(await callRegistry(registry, (client) => client.issueToken(NAME, grant)), json, ({ token }) => token);
    } else if (ACTION === 'revoke' && NAME !== undefined) {
      printResult(await callRegistry(registry, (client) => client.revokeToken(NAME)), json, () => `Revoked ${NAME}.`);
    } else if (ACTION === 'list' && NAME === undefined) {
      printResult(await callRegistry(registry, (client) => client.tokens()), json, (tokens) =>
        tokens.length === 0 ? 'No token has been issued.' : columns(tokens.map(rowOf)),
      );
    } else {
      throw new UsageError('Use "braid token issue NAME", "braid token revoke NAME" or "braid token list".');
    }
  },
);

function grantOf(subgraph: string | undefined, gateway: true | undefined, contract: string | undefined): Grant {
  if (subgraph && !gateway && !contract) return { role: 'team', subgraph };
  if ((gateway || contract) && !subgraph) return { role: 'gateway', contract };
  throw new UsageError(
    'Say what the token is for, with either --subgraph SUBGRAPH or --gateway, or with --contract CONTRACT.',
  );
}

function rowOf(token: IssuedToken): [string, string] {
  const reads = token.role === 'gateway' && token.contract ? `reads the contract ${token.contract}` : 'reads';
  const may = token.role === 'team' ? `publishes ${token.subgraph}` : `${reads}, for a gateway`;
  return [oneLine(token.name), `${formatTime(token.createdAt)}  ${oneLine(may)}`];
}
