import { z } from 'zod';
import { CompositionError, type Problem } from '../problem.js';
import type { YamlFile } from './yaml-file.js';

// YAML reads `2` and `12345` as numbers, where the writer meant text.
const text = z.union([z.string(), z.number().transform(String), z.boolean().transform(String)]);

const schemaSource = z.strictObject({
  file: text.optional(),
  sdl: text.optional(),
  subgraph_url: text.optional(),
  introspection_headers: z.record(z.string(), text).nullish(),
  graphref: text.optional(),
  subgraph: text.optional(),
});

const subgraphEntry = z.strictObject({ routing_url: text.nullish(), schema: schemaSource });

const supergraphConfig = z.strictObject({
  federation_version: text.nullish(),
  subgraphs: z.record(z.string(), subgraphEntry),
});

export type SubgraphEntry = z.infer<typeof subgraphEntry>;
export type SupergraphConfig = z.infer<typeof supergraphConfig>;

/** The hint for an error at each depth of the file. */
const LAYOUT_HINTS = [
  'The file takes "subgraphs" and, if you like, "federation_version".',
  'Under "subgraphs", give each subgraph by name.',
  'A subgraph takes "routing_url" and "schema".',
  'Under "schema", give "file", "sdl", or "subgraph_url" with any "introspection_headers".',
];

export function validateConfig(file: YamlFile): SupergraphConfig {
  const result = supergraphConfig.safeParse(file.value, { reportInput: true });
  if (!result.success) throw new CompositionError(result.error.issues.flatMap((issue) => explain(issue, file)));
  return result.data;
}

function explain(issue: z.core.$ZodIssue, file: YamlFile): Problem[] {
  const { path } = issue;
  const layout = LAYOUT_HINTS[path.length] ?? 'Under "introspection_headers", give each header as "Name: value".';
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => file.problem([...path, key], `"${[...path, key].join('.')}" is unknown.`, layout));
  }

  const name = path.length > 0 ? `"${path.join('.')}"` : 'The file';
  if (issue.code === 'invalid_union') return [file.problem(path, `${name} is not text.`, 'Give it one plain value.')];
  const reason = issue.input === undefined ? 'is missing' : issue.input === null ? 'is empty' : 'is not a mapping';
  return [file.problem(path, `${name} ${reason}.`, layout)];
}
