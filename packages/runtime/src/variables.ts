import { ConfigValueError } from './errors.js';

/** Fills in `${env.NAME}` and `${env.NAME:-fallback}`. What a variable holds is not expanded again. */
export function expandVariables(text: string, env: NodeJS.ProcessEnv): string {
  return text.replace(/\$\{([^}]*)\}/g, (whole, inside: string) => {
    const [, name, fallback] = /^env\.(\w+)(?::-(.*))?$/s.exec(inside) ?? [];
    if (name === undefined) {
      throw new ConfigValueError(
        `${whole} is not a variable that Braid knows.`,
        'Write ${env.NAME} or ${env.NAME:-fallback}.',
      );
    }
    const value = fallback === undefined ? env[name] : env[name] || fallback;
    if (value === undefined) {
      throw new ConfigValueError(`The variable ${name} is not set.`, `Set it, or write \${env.${name}:-fallback}.`);
    }
    return value;
  });
}
