// Writes src/generated/resolvers.ts for the service in the working folder, from its schema.graphql.
// The service's src/models.ts says, for each GraphQL type in it, what resolvers pass around as that type.
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as resolvers from '@graphql-codegen/typescript-resolvers';
import { Kind, parse, visit } from 'graphql';

const OUTPUT = 'src/generated/resolvers.ts';

// Federation's directives say nothing about resolvers, and have no definitions until the subgraph is built.
const schema = visit(parse(await readFile('schema.graphql', 'utf8')), {
  [Kind.SCHEMA_EXTENSION]: () => null,
  [Kind.DIRECTIVE_DEFINITION]: () => null,
  [Kind.DIRECTIVE]: () => null,
});

const models = [...(await readFile('src/models.ts', 'utf8')).matchAll(/^export (?:type|interface) (\w+)Model\b/gm)];

const source = await codegen({
  filename: OUTPUT,
  schema,
  documents: [],
  pluginMap: { typescript, resolvers },
  plugins: [{ typescript: {} }, { resolvers: {} }],
  config: {
    contextType: '../context.js#Context',
    mappers: Object.fromEntries(models.map(([, type]) => [type, `../models.js#${type}Model`])),
    scalars: { DateTime: 'Date', Upload: "import('@braid/kit').Upload" },
    strictScalars: true,
    enumsAsTypes: true,
    useTypeImports: true,
  },
});

await mkdir('src/generated', { recursive: true });
await writeFile(OUTPUT, source);
