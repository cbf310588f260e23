// Preloaded into a program, this appends the name of each environment variable that it reads to TEST_VARIABLES_FILE.
import { appendFileSync } from 'node:fs';

const file = process.env.TEST_VARIABLES_FILE;
const seen = new Set();

process.env = new Proxy(process.env, {
  get(env, name) {
    if (typeof name === 'string' && !seen.has(name)) appendFileSync(file, `${name}\n`);
    seen.add(name);
    return env[name];
  },
  set: (env, name, value) => Reflect.set(env, name, value),
});
