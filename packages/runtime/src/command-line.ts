import { parseArgs } from 'node:util';
import { UsageError } from './errors.js';

interface Flag {
  /** What the flag takes, such as `FILE`. A flag without one is a switch. */
  value?: string;
  help: string;
  required?: true;
  /** It may be given more than once, and its values come as a list. */
  repeatable?: true;
}

interface Grammar {
  name: string;
  about: string;
  operands: readonly string[];
  /** A last operand that may be left out. */
  optional?: string;
  flags: Record<string, Flag>;
}

type Input<G extends Grammar> = Record<G['operands'][number], string> & {
  [Name in keyof G['flags']]?: ValueOf<G['flags'][Name]>;
} & Record<RequiredFlag<G['flags']>, string> &
  (G extends { optional: infer Name extends string } ? Partial<Record<Name, string>> : unknown);

type ValueOf<F> = F extends { repeatable: true } ? string[] : F extends { value: string } ? string : true;

type RequiredFlag<Flags> = {
  [Name in keyof Flags]: Flags[Name] extends { required: true } ? Name : never;
}[keyof Flags];

/** Makes a command's entry point, which answers `--help` and rejects wrong usage before `action` runs. */
export function defineCommand<const G extends Grammar>(
  grammar: G,
  action: (input: Input<G>) => Promise<void>,
): (args: string[]) => Promise<void> {
  return async (args) => {
    const input = read(grammar, args);
    if (input === 'help') console.log(helpFor(grammar));
    else await action(input as Input<G>);
  };
}

function read({ name, operands, optional, flags }: Grammar, args: string[]): Record<string, unknown> | 'help' {
  const wrong = (problem: string): UsageError => new UsageError(`${problem} See "braid ${name} --help".`);
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value, repeatable }]) => [
      flag,
      { type: value ? 'string' : 'boolean', multiple: repeatable === true } as const,
    ]),
  );
  // Not strict, so that the error messages are Braid's own.
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  if (values.help || values.h) return 'help';

  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const flag = Object.hasOwn(flags, token.name) ? flags[token.name] : undefined;
    if (!flag) throw wrong(`There is no flag ${token.rawName}.`);
    if (!flag.value && token.value !== undefined) throw wrong(`${token.rawName} takes no value.`);
    if (flag.value && (!token.value || (!token.inlineValue && token.value.startsWith('--')))) {
      throw wrong(`${token.rawName} needs a value: ${token.rawName} ${flag.value}.`);
    }
  }
  if (positionals.length < operands.length) throw wrong(`${operands[positionals.length]} is missing.`);
  const names = optional ? [...operands, optional] : operands;
  if (positionals.length > names.length) throw wrong(`"${positionals[names.length]}" is not expected.`);
  const missing = Object.keys(flags).find((flag) => flags[flag]!.required && !values[flag]);
  if (missing) throw wrong(`--${missing} is missing.`);

  return { ...values, ...Object.fromEntries(positionals.map((given, index) => [names[index], given])) };
}

function helpFor({ name, about, operands, optional, flags }: Grammar): string {
  const rows = Object.entries(flags).map(([flag, { value, help }]) => [`--${flag} ${value ?? ''}`, help] as const);
  const required = Object.entries(flags).map(([flag, { value, required }]) => required && `--${flag} ${value}`);
  const usage = [name, ...operands, optional && `[${optional}]`, ...required, rows.length > 0 && '[FLAGS]'];
  return `Usage: braid ${usage.filter(Boolean).join(' ')}\n\n${about}\n\n${columns(rows)}`.trimEnd();
}

export function portFrom(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UsageError(`--${flag} is "${text}". Give a port from 1 to 65535, or 0 for any free one.`);
}

export function countFrom(what: string, text: string | undefined, max = Infinity): number | undefined {
  if (text === undefined) return undefined;
  if (/^[1-9]\d{0,8}$/.test(text) && Number(text) <= max) return Number(text);
  throw new UsageError(`${what} is "${text}". Give a whole number, from 1${max < Infinity ? ` to ${max}` : ''}.`);
}

/** Lays out names and their explanations for a terminal. */
export function columns(rows: readonly (readonly [name: string, text: string])[]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, text]) => `  ${name.padEnd(width)}  ${text}`).join('\n');
}
