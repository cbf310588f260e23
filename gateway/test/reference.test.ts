import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { expect, it } from 'vitest';
import { z } from 'zod';
import { configSchema } from '../src/config/schema.js';
import { ERROR_CODES } from '../src/request/error-codes.js';

// These pages are written from the code. After a change, run `npx vitest run reference --update` in gateway/.

async function expectPage(name, text) {
  const filepath = fileURLToPath(new URL(`../../docs/${name}`, import.meta.url));
  await expect(await format(text, { ...(await resolveConfig(filepath)), filepath })).toMatchFileSnapshot(filepath);
}

const table = (head, rows) =>
  [head, head.map(() => '-'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });

it('keeps the JSON Schema of the config file up to date', async () => {
  await expectPage('config.schema.json', JSON.stringify({ title: 'Braid gateway settings', ...schema }));
});

it('keeps the list of settings up to date', async () => {
  function rowsOf(node, path) {
    const own = node.description
      ? [[`\`${path}\``, node.default === undefined ? '' : `\`${JSON.stringify(node.default)}\``, node.description]]
      : [];
    const inner = Object.entries(node.properties ?? {}).flatMap(([key, child]) =>
      rowsOf(child, path ? `${path}.${key}` : key),
    );
    if (node.items?.properties) inner.push(...rowsOf(node.items, `${path}[]`));
    if (node.additionalProperties?.properties) inner.push(...rowsOf(node.additionalProperties, `${path}.NAME`));
    return [...own, ...inner].map(([name, fallback, text]) => [name, fallback.length > 30 ? 'all' : fallback, text]);
  }
  const intro =
    'Every setting of the gateway, generated from `gateway/src/config/schema.ts`. [Configuration](configuration.md) says how to set them.';
  await expectPage(
    'settings.md',
    `# Settings\n\n${intro}\n\n${table(['Setting', 'Default', 'Meaning'], rowsOf(schema, ''))}`,
  );
});

it('keeps the list of error codes up to date', async () => {
  const rows = Object.entries(ERROR_CODES).map(([code, { status, wellFormed, meaning }]) => [
    `\`${code}\``,
    `${status ?? ''}${wellFormed ? ' †' : ''}`,
    meaning,
  ]);
  const intro = `What the gateway puts in \`extensions.code\`, generated from \`gateway/src/request/error-codes.ts\`. A subgraph's own codes
pass through, with its name in \`extensions.serviceName\`; those of Braid's subgraphs are under [API](api.md#errors).

The status applies when the error rejects the whole request. An error at a field, or in a stream, leaves it at 200.
† marks a status that is 200 for a client that does not accept \`application/graphql-response+json\`.`;
  await expectPage('error-codes.md', `# Error codes\n\n${intro}\n\n${table(['Code', 'Status', 'Meaning'], rows)}`);
});
