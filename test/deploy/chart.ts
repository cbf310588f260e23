import { join } from 'node:path';
import { parseAllDocuments } from 'yaml';
import { ROOT } from '../support/scratch-clone.js';
import { run } from './programs.js';

/** A Kubernetes object, or a part of one. The API server checks their types. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Manifest = Record<string, any>;

export const CHART = join(ROOT, 'deploy/helm/braid');
export const GATEWAY_ONLY = [join(ROOT, 'deploy/helm/examples/gateway-only.yaml')];
export const WHOLE_STACK = [join(ROOT, 'deploy/helm/examples/whole-stack.yaml')];
export const EVERY_FEATURE = [...WHOLE_STACK, join(ROOT, 'test/deploy/every-feature.yaml')];

export const valuesFlags = (files: string[]): string[] => files.flatMap((file) => ['--values', file]);

/** Renders the release "braid" in the namespace "blog", with `values` over the files. */
export async function render(files: string[], values: object = {}): Promise<Manifest[]> {
  const args = ['template', 'braid', CHART, '--namespace', 'blog', ...valuesFlags([...files, '-'])];
  return parseAllDocuments(await run('helm', args, JSON.stringify(values))).map((document) => {
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS();
  });
}

export const ofKind = (manifests: Manifest[], kind: string): Manifest[] =>
  manifests.filter((manifest) => manifest.kind === kind);

export function named(manifests: Manifest[], kind: string, name: string): Manifest {
  const found = ofKind(manifests, kind).find(({ metadata }) => metadata.name === name);
  if (!found) throw new Error(`The chart has no ${kind} named ${name}.`);
  return found;
}

export const containerOf = (deployment: Manifest): Manifest => deployment.spec.template.spec.containers[0];

export const portOf = (deployment: Manifest, name: string): number =>
  containerOf(deployment).ports.find((port: Manifest) => port.name === name).containerPort;

/** The Deployments whose pods have all these labels. */
export const selectedBy = (manifests: Manifest[], labels: Record<string, string>): Manifest[] =>
  ofKind(manifests, 'Deployment').filter(({ spec }) =>
    Object.entries(labels).every(([name, value]) => spec.template.metadata.labels[name] === value),
  );
