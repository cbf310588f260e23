import { parseArgs } from 'node:util';
import { UsageError } from '@braid/runtime';
import { columns } from './columns.js';

interface Flag {
  /** What the flag takes, such as `FILE`. A flag without one is a switch. */
  value?: string;
  help: string;
}

interface Grammar {
  name: string;
  about: string;
  operands: readonly string[];
  flags: Record<string, Flag>;
}

type Input<G extends Grammar> = Record<G['operands'][number], string> & {
  [Name in keyof G['flags']]?: G['flags'][Name] extends { value: string } ? string : true;
};

/** Makes a command's entry point, which answers `--help` and refuses wrong usage before `action` runs. */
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

function read({ name, operands, flags }: Grammar, args: string[]): Record<string, unknown> | 'help' {
  const wrong = (fault: string): UsageError => new UsageError(`${fault} See "braid ${name} --help".`);
  const options = Object.fromEntries(
    Object.entries(flags).map(([flag, { value }]) => [flag, { type: value ? 'string' : 'boolean' } as const]),
  );
  // Not strict, so that the faults can be put in our own words.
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
  if (positionals.length > operands.length) throw wrong(`"${positionals[operands.length]}" is not expected.`);

  return { ...values, ...Object.fromEntries(operands.map((operand, index) => [operand, positionals[index]])) };
}

function helpFor({ name, about, operands, flags }: Grammar): string {
  const rows = Object.entries(flags).map(([flag, { value, help }]) => [`--${flag} ${value ?? ''}`, help] as const);
  return `Usage: braid ${[name, ...operands].join(' ')} [FLAGS]\n\n${about}\n\n${columns(rows)}`;
}

export function portFrom(flag: string, text: string | undefined): number | undefined {
  if (text === undefined) return undefined;
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new UsageError(`--${flag} is "${text}". Give a port from 1 to 65535, or 0 for any free one.`);
}
