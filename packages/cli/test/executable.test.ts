import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterEach, beforeEach, describe, expect, it } from 'vitest';

const MAIN = fileURLToPath(new URL('../dist/main.js', import.meta.url));

let cwd: string;
beforeEach(() => void (cwd = mkdtempSync(join(tmpdir(), 'braid-cli-'))));
afterEach(() => rmSync(cwd, { recursive: true }));

function braid(line: string, env: NodeJS.ProcessEnv = {}) {
  const args = [MAIN, ...line.split(' ').filter(Boolean)];
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, env, encoding: 'utf8', timeout: 50_000 });
  return { status, stdout, stderr };
}

const write = (name: string, content: string | Buffer) => writeFileSync(join(cwd, name), content);

describe('braid', () => {
  it.each([
    ['--help', /^Usage: braid COMMAND[^]* up [^]* gateway [^]* compose [^]* grant /],
    ['--version', /^\d+\.\d+\.\d+\n$/],
    ['help compose', /^Usage: braid compose SUPERGRAPH_YAML[^]*--output FILE/],
    ['gateway --help', /--supergraph/],
  ])('answers %s', (line, stdout) => {
    expect(braid(line)).toEqual({ status: 0, stdout: expect.stringMatching(stdout), stderr: '' });
  });

  it.each([
    ['', 'Name a command.'],
    ['constructor', 'There is no command "constructor".'],
    ['up --port http', '--port is "http".'],
  ])('ends "%s" with status 2', (line, message) => {
    expect(braid(line)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(`braid: ${message}`) });
  });

  it('refuses an unknown config key by name, before it makes a data folder', () => {
    write('braid.yaml', 'prot: 4000');
    expect(braid('up --config braid.yaml')).toMatchObject({ status: 1, stderr: expect.stringContaining('"prot"') });
    expect(existsSync(join(cwd, '.braid'))).toBe(false);
  });

  it('makes no database for a grant in the wrong folder', () => {
    expect(braid('grant ada ADMIN')).toMatchObject({ status: 1, stderr: expect.stringContaining('--data') });
    expect(existsSync(join(cwd, '.braid'))).toBe(false);
  });
});

describe('braid compose', () => {
  beforeEach(() => {
    write('supergraph.yaml', 'subgraphs:\n  a:\n    routing_url: ${env.A_URL}\n    schema: { file: a.graphql }\n');
    write('a.graphql', 'type Query { a: Int }');
    write('.env', Buffer.from('\ufeffA_URL="http://from-file"\r\n', 'utf16le'));
  });

  it('prints the supergraph, with variables from .env however that was saved', () => {
    expect(braid('compose supergraph.yaml')).toEqual({
      status: 0,
      stdout: expect.stringContaining('@join__graph(name: "a", url: "http://from-file")'),
      stderr: '',
    });
  });

  it('prefers the environment to .env', () => {
    expect(braid('compose supergraph.yaml', { A_URL: 'http://set' }).stdout).toContain('url: "http://set"');
  });

  it('keeps the last good output when a schema is bad', () => {
    expect(braid('compose supergraph.yaml --output out.graphql')).toEqual({ status: 0, stdout: '', stderr: '' });
    write('a.graphql', 'type Query {\n  b: Missing\n}');

    expect(braid('compose supergraph.yaml --output out.graphql')).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/\na\.graphql:2:6: INVALID_GRAPHQL\n.*Missing.*\n {2}Hint: .*\n$/),
    });
    expect(readFileSync(join(cwd, 'out.graphql'), 'utf8')).toContain('a: Int');
  });

  it('names an output that it cannot write', () => {
    expect(braid('compose supergraph.yaml --output no/out.graphql')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('Cannot write no/out.graphql'),
    });
  });
});
