import { buffer } from 'node:stream/consumers';
import type { CheckContext } from '@braid/registry-client';
import { ConfigError, decodeText, defineCommand, readTextFile, UsageError } from '@braid/runtime';
import { printWarning } from '../terminal/text.js';
import { FORMATS, printCheckResult, type CheckOptions } from './check-output.js';
import { callRegistry, REGISTRY_FLAGS } from './connect.js';

const FORCE_FLAG = { help: 'Go ahead even if that breaks operations in use' } as const;
const SCHEMA_FLAG = { value: 'FILE', help: "The subgraph's SDL, or - for standard input", required: true } as const;
const CHECK_FLAGS = {
  author: { value: 'NAME', help: 'Who made the change, to keep with the check' },
  commit: { value: 'SHA', help: 'Its commit, to keep with the check' },
  link: { value: 'URL', help: 'Its pull request or build, to keep with the check' },
  format: { value: 'FORMAT', help: 'text, json, or markdown for a comment on a pull request (text)' },
  ...REGISTRY_FLAGS,
} as const;

export const runCheck = defineCommand(
  {
    name: 'check',
    about:
      'Composes a schema with the published others, and checks its changes and plans against the last 7 days of traffic.',
    operands: ['NAME'],
    flags: {
      schema: SCHEMA_FLAG,
      url: { value: 'URL', help: 'A new routing URL to check with it' },
      ...CHECK_FLAGS,
    },
  },
  async ({ NAME: name, schema, url, registry, ...flags }) => {
    const options = optionsFrom(flags);
    const { file, sdl } = await readSchema(schema);
    const subgraphs = [{ name, url, sdl }];
    const report = await callRegistry(registry, (client) => client.check({ subgraphs, context: options.context }));
    await printCheckResult(report, options, [{ name, origin: { kind: 'lines', file } }]);
  },
);

export const runPublish = defineCommand(
  {
    name: 'publish',
    about: 'Makes the same check as "braid check", then stores a new version, which gateways then load.',
    operands: ['NAME'],
    flags: {
      schema: SCHEMA_FLAG,
      url: { value: 'URL', help: 'Where gateways reach the subgraph. Needed the first time' },
      force: FORCE_FLAG,
      ...CHECK_FLAGS,
    },
  },
  async ({ NAME: name, schema, url, force, registry, ...flags }) => {
    const options = optionsFrom(flags);
    const { file, sdl } = await readSchema(schema);
    const proposal = { subgraphs: [{ name, url, sdl }], force, context: options.context };
    const report = await callRegistry(registry, (client) => client.publish(proposal));
    await printCheckResult(report, options, [{ name, origin: { kind: 'lines', file } }]);
  },
);

export const runPublishAll = defineCommand(
  {
    name: 'publish-all',
    about: "Publishes every subgraph of a supergraph.yaml in Rover's format, as one version. Others stay as they are.",
    operands: ['SUPERGRAPH_YAML'],
    flags: { 'dry-run': { help: 'Only check' }, force: FORCE_FLAG, ...CHECK_FLAGS },
  },
  async ({ SUPERGRAPH_YAML, 'dry-run': dryRun, force, registry, ...flags }) => {
    const options = optionsFrom(flags);
    // Imported on demand, so that the other commands here start without loading Apollo's composition.
    const { isHttpUrl, readSupergraphConfig } = await import('@braid/composition');
    const sources = await readSupergraphConfig(SUPERGRAPH_YAML, { onWarning: printWarning });
    // A subgraph with no usable URL keeps the one that the registry has.
    const subgraphs = sources.map(({ name, url, sdl }) => ({ name, url: isHttpUrl(url) ? url : undefined, sdl }));
    const proposal = { subgraphs, force, context: options.context };
    const report = await callRegistry(registry, (client) =>
      dryRun ? client.check(proposal) : client.publish(proposal),
    );
    await printCheckResult(report, options, sources);
  },
);

export const runUnpublish = defineCommand(
  {
    name: 'unpublish',
    about: 'Removes a subgraph from the supergraph, after the same check as any publish.',
    operands: ['NAME'],
    flags: { force: FORCE_FLAG, ...CHECK_FLAGS },
  },
  async ({ NAME, force, registry, ...flags }) => {
    const options = optionsFrom(flags);
    const proposal = { remove: [NAME], force, context: options.context };
    await printCheckResult(await callRegistry(registry, (client) => client.publish(proposal)), options);
  },
);

function optionsFrom(flags: CheckContext & { format?: string; json?: true }): CheckOptions {
  const { author, commit, link, json, format: given = json ? 'json' : 'text' } = flags;
  const format = FORMATS.find((each) => each === given);
  if (!format) throw new UsageError(`--format is "${given}". Give text, markdown or json.`);
  if (json && format !== 'json') throw new UsageError('Give --json or --format, not both.');
  if (link !== undefined && !/^https?:$/.test(URL.parse(link)?.protocol ?? ''))
    throw new UsageError(`--link is "${link}". Give a URL that starts with http:// or https://.`);
  // A 0.1.0 registry rejects a proposal that has a context.
  return { format, context: (author ?? commit ?? link) ? { author, commit, link } : undefined };
}

/** `file` names the schema in errors. */
async function readSchema(path: string): Promise<{ file: string; sdl: string }> {
  if (path !== '-') return { file: path, sdl: await readTextFile(path) };
  const sdl = decodeText(await buffer(process.stdin), 'Standard input');
  if (sdl.trim() === '') throw new ConfigError('Standard input is empty. Check the command that prints the schema.');
  return { file: '<stdin>', sdl };
}
