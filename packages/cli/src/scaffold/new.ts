import { relative } from 'node:path';
import { defineCommand } from '@braid/runtime';
import { scaffold } from './scaffold.js';

export const runNew = defineCommand(
  {
    name: 'new',
    about: 'Makes services/NAME in a clone of Braid: a subgraph with a schema, a migration, a test and a compose file.',
    operands: ['NAME'],
    flags: {},
  },
  async ({ NAME }) => {
    const { root, port } = await scaffold(NAME, process.cwd());
    const up = relative(process.cwd(), root);
    console.log(`Made services/${NAME}. Build and test it:
${up && `\n  cd ${up}`}
  npm install
  npm run turbo -- run test --filter=@braid/${NAME}

With "npm start" running, start it and publish it:

  JWKS_URL=http://127.0.0.1:4001/.well-known/jwks.json npm start --workspace @braid/${NAME}
  npx braid publish ${NAME} --schema services/${NAME}/schema.graphql --url http://127.0.0.1:${port}/graphql

docs/ship-a-subgraph.md goes on from there.`);
  },
);
