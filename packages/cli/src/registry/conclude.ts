import type { Origin } from '@braid/composition';
import type { Problem, Report } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import { oneLine, printable } from '../printable.js';
import { changesText, counted } from './changes-text.js';

export const FORCE_FLAG = { help: 'Go ahead even if that breaks operations in use' } as const;
export const SCHEMA_FLAG = { value: 'FILE', help: "The subgraph's SDL", required: true } as const;

const DEPRECATE_FIRST = 'Mark it @deprecated until its clients have moved';

type Source = { readonly name: string; readonly origin?: Origin };

/** Prints what the registry made of a proposal, and refuses if it did. `sources` say where each schema is kept. */
export async function conclude(given: Report, json: true | undefined, sources: readonly Source[] = []): Promise<void> {
  const report = { ...given, problems: given.problems.map((problem) => inFiles(problem, sources)) };
  const lines = json
    ? [JSON.stringify(report, null, 2)]
    : [...changesText(report.changes), ...report.warnings.map((warning) => `  warning    ${oneLine(warning)}`)];
  // A refusal ends the process at once, and a pipe must have all of this by then.
  if (lines.length > 0) await new Promise((resolve) => process.stdout.write(`${lines.join('\n')}\n`, resolve));

  const outcome = await outcomeOf(report);
  if (!json) console.log(outcome);
}

async function outcomeOf({ verdict, version, changes, problems, needsAdmin }: Report): Promise<string> {
  switch (verdict) {
    case 'passed':
      return `The check passed, with ${counted(changes.length, 'change')}.`;
    case 'published':
      return `Published as version ${version}.`;
    case 'unchanged':
      return `Nothing differs from version ${version}.`;
    case 'invalid': {
      // On demand, since it loads all of Apollo's composition.
      const { CompositionError } = await import('@braid/composition');
      throw new ConfigError(printable(new CompositionError(problems).message));
    }
    case 'needs-admin':
      throw new ConfigError(['This change needs the admin token.', ...needsAdmin.map(oneLine)].join('\n  '));
    case 'breaking': {
      const inUse = changes.filter(({ usage }) => usage);
      const coordinates = new Set(inUse.map(({ coordinate }) => oneLine(coordinate)));
      const hints = new Set(inUse.map(({ hint = DEPRECATE_FIRST }) => oneLine(hint)));
      throw new ConfigError(
        `This breaks operations that use ${[...coordinates].join(', ')}. ` +
          `${[...hints].join('. ')}, or go ahead with --force.`,
      );
    }
  }
}

/** The registry knows a schema only by its subgraph's name. Places in the user's own files come first. */
function inFiles(problem: Problem, sources: readonly Source[]): Problem {
  const files = new Map(sources.map(({ name, origin }) => [name, wholeFileOf(origin)]));
  const own = problem.places.filter(({ file }) => files.get(file));
  const others = problem.places.filter((place) => !own.includes(place));
  return { ...problem, places: [...own.map((place) => ({ ...place, file: files.get(place.file)! })), ...others] };
}

function wholeFileOf(origin: Origin | undefined): string | undefined {
  return origin?.kind === 'lines' && !origin.linesAbove ? origin.file : undefined;
}
