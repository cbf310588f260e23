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

const KNOWN_KEYS = new Set(
  [supergraphConfig, subgraphEntry, schemaSource].flatMap(({ shape }) => Object.keys(shape).map(lettersOf)),
);

/** Rover ignores keys that it does not know, and other tools keep theirs in this file. */
export function validateConfig(file: YamlFile, onWarning?: (warning: string) => void): SupergraphConfig {
  const issues = supergraphConfig.safeParse(file.value, { reportInput: true }).error?.issues ?? [];
  const problems = issues.flatMap((issue) => {
    if (issue.code !== 'unrecognized_keys') return explain(issue, file);
    // One of Rover's own keys, misspelled or at the wrong depth, was meant to have an effect.
    const mistaken = issue.keys.filter((key) => KNOWN_KEYS.has(lettersOf(key)));
    const holder = issue.path.reduce((parent, key) => (parent as Record<PropertyKey, unknown>)[key], file.value);
    for (const key of issue.keys.filter((each) => !mistaken.includes(each))) {
      const path = [...issue.path, key];
      onWarning?.(file.warning(path, `"${path.join('.')}" is unknown, and is ignored.`));
      Reflect.deleteProperty(holder as object, key);
    }
    return explain({ ...issue, keys: mistaken }, file);
  });
  if (problems.length > 0) throw new CompositionError(problems);
  return supergraphConfig.parse(file.value);
}

function lettersOf(key: string): string {
  return key.toLowerCase().replace(/[^a-z]/g, '');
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
