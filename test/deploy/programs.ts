import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

type ProgramName = 'helm' | 'kube-apiserver' | 'etcd' | 'bwrap' | 'prometheus' | 'promtool' | 'nginx' | 'openssl';

export const pathOf = (name: ProgramName): string | undefined =>
  [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync);

/** Whether to skip a test that needs these programs. With TEST_REQUIRE_SERVERS=1, a missing one is an error. */
export function lacks(...names: ProgramName[]): boolean {
  const missing = names.filter((name) => !pathOf(name));
  if (process.env.TEST_REQUIRE_SERVERS !== '1') return missing.length > 0 || process.env.TEST_DEPLOY === 'off';
  if (missing.length > 0) throw new Error(`TEST_REQUIRE_SERVERS is 1, but these are not installed: ${missing}.`);
  return false;
}

/** Runs a program to its end, and gives its output. It has none of the developer's variables, and so no cluster of theirs. */
export function run(name: ProgramName, args: string[], input = '', env: NodeJS.ProcessEnv = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { env: { HOME: '/nonexistent', KUBECONFIG: '/dev/null', ...env }, maxBuffer: 2 ** 24 };
    const child = execFile(pathOf(name)!, args, options, (error, stdout, stderr) =>
      error ? reject(new Error(`${name} failed: ${stderr}${stdout}`)) : resolve(stdout),
    );
    // A program may end without reading its input.
    child.stdin!.on('error', () => {}).end(input);
  });
}
