import { loadConfig } from '@braid/gateway';
import { buildSchema, DangerousChangeType, findBreakingChanges, findDangerousChanges } from 'graphql';
import { describe, expect, it } from 'vitest';
import { ROOT } from '../support/scratch-clone.js';
import { exportedNames } from './exported-names.js';
import { Clone, RELEASES } from './release.js';
import { commandsOf, configKeysOf, possibleErrorCodesOf, surveyPrograms } from './survey.js';

const today = new Clone(ROOT);

/** Every line of each release's list must still be true. */
function expectToKeep(list: string, facts: string[]): void {
  const kept = new Set(facts);
  for (const release of RELEASES) {
    const lines = release.text(`${list}.txt`).trim().split('\n');
    const lost = lines.filter((line) => !kept.has(line));
    expect.soft(lost, `What ${release.version} had in ${list}.txt must stay. Deprecate it instead`).toEqual([]);
  }
}

describe('a program written against a release', { timeout: 300_000 }, () => {
  it('has a release to be compared with', () => {
    expect(RELEASES.map(({ version }) => version)).toContain('0.1.0');
  });

  it('finds every exported value, type, member and option', async () => {
    expectToKeep('exports', await exportedNames(today));
  });

  it('finds every command and flag', async () => {
    expectToKeep('commands', await commandsOf(today));
  });

  it('finds every error code', () => {
    expectToKeep('error-codes', possibleErrorCodesOf(today));
  });

  it('finds every config key', () => {
    expectToKeep('config-keys', configKeysOf(today));
  });

  it.each(RELEASES)('has a config file with every key of $version read as it was', async (release) => {
    const file = release.path('config.json');
    const { supergraph, plugins, persistedQueries, registry, ...settings } = release.json<Settings>('config.json');
    expect(await loadConfig({ file, env: {} })).toMatchObject({
      ...settings,
      // Paths lead from the file.
      supergraph: release.path(supergraph),
      plugins: plugins.map((path) => release.path(path)),
      persistedQueries: {
        ...persistedQueries,
        manifests: persistedQueries.manifests.map((path) => release.path(path)),
      },
      registry: { ...registry, cacheFile: release.path(registry.cacheFile) },
    });
  });

  it('finds the API schema, routes, error responses, metrics, environment variables and data folder', async () => {
    const { api, facts } = await surveyPrograms(today);
    for (const [list, lines] of Object.entries(facts)) expectToKeep(list, lines);

    for (const release of RELEASES) {
      const [before, after] = [buildSchema(release.text('api.graphql')), buildSchema(api)];
      const newDefaults = findDangerousChanges(before, after).filter(
        ({ type }) => type === DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE,
      );
      expect.soft([...findBreakingChanges(before, after), ...newDefaults]).toEqual([]);
    }
  });
});

interface Settings {
  supergraph: string;
  plugins: string[];
  persistedQueries: { manifests: string[] };
  registry: { cacheFile: string };
}
