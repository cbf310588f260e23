import { parse, print, visit, type ASTNode, type FieldNode } from 'graphql';
import { argumentsAsText, type JoinInput, type Joins } from '../../supergraph/joins.js';
import { placeOf } from './dependencies.js';
import type { Input, PlannedFetch } from './fetches.js';

/** The arguments that each place in the data is fetched with. */
type ArgumentsAt = ReadonlyMap<string, string>;

/**
 * A representation has room for one value of a field. Hive's planner fetches each set of arguments under its own
 * alias, but may then still ask in one fetch for fields that require different ones. This splits such a fetch.
 */
export function separateClashes(fetches: readonly PlannedFetch[], joins: Joins): PlannedFetch[] {
  const argumentsAt = new Map(fetches.flatMap(argumentsFetchedBy));
  const pieces = fetches.map((fetch) => split(fetch, joins, argumentsAt));
  const origins = pieces.flatMap((each, index) => each.map(() => index));
  return pieces.flat().map((fetch) => ({
    ...fetch,
    after: [...origins.keys()].filter((at) => fetch.after.includes(origins[at] as number)),
  }));
}

function split(fetch: PlannedFetch, joins: Joins, argumentsAt: ArgumentsAt): PlannedFetch[] {
  if (!fetch.inputs) return [fetch];
  const document = parse(fetch.operation);
  const groups = new Map<string, { inputs: Input[]; fields: Set<ASTNode> }>();
  const asked = new Set<ASTNode>();
  visit(document, {
    Field(field) {
      if (field.name.value === '_entities') return field.alias?.value === fetch.alias && undefined;
      const required = joins.requires.get(field.name.value) ?? [];
      const inputs = inputsFor(required, fetch.inputs ?? [], placeOf(fetch), argumentsAt);
      if (!inputs.every((input) => suits(required, input, placeOf(fetch), argumentsAt))) {
        throw new Error(`No plan gives ${field.name.value} what it requires. Ask for it in an operation of its own.`);
      }
      const group = groups.get(JSON.stringify(inputs)) ?? { inputs, fields: new Set() };
      groups.set(JSON.stringify(inputs), group);
      group.fields.add(field);
      asked.add(field);
      return false;
    },
  });

  return [...groups.values()].map(({ inputs, fields }) => {
    const own = visit(document, {
      Field: (field) => (asked.has(field) && !fields.has(field) ? null : undefined),
      InlineFragment: { leave: (fragment) => (fragment.selectionSet.selections.length === 0 ? null : undefined) },
    });
    return { ...fetch, inputs, operation: print(own) };
  });
}

/** Of the inputs that share a name, the one that has the arguments that `required` wants. */
function inputsFor(
  required: readonly JoinInput[],
  inputs: readonly Input[],
  above: string,
  argumentsAt: ArgumentsAt,
): Input[] {
  const narrowed = inputs.map((input): Input => {
    const place = input.kind === 'field' ? `${above}.${input.source}` : above;
    return input.inputs ? { ...input, inputs: inputsFor(required, input.inputs, place, argumentsAt) } : input;
  });
  return narrowed.filter((input) => {
    if (input.kind === 'fragment') return true;
    const namesakes = narrowed.filter((other) => other.kind === 'field' && other.name === input.name);
    const chosen = namesakes.find((other) => suits(required, other, above, argumentsAt));
    return chosen?.kind !== 'field' || chosen.source === input.source;
  });
}

function suits(required: readonly JoinInput[], input: Input, above: string, argumentsAt: ArgumentsAt): boolean {
  const place = input.kind === 'field' ? `${above}.${input.source}` : above;
  const wanted = input.kind === 'field' ? required.filter(({ name }) => name === input.name) : [];
  const hasArguments = wanted.length === 0 || wanted.some((each) => each.arguments === (argumentsAt.get(place) ?? ''));
  return hasArguments && (input.inputs ?? []).every((inner) => suits(required, inner, place, argumentsAt));
}

function argumentsFetchedBy(fetch: PlannedFetch): [place: string, text: string][] {
  const found: [string, string][] = [];
  const keys: string[] = [];
  const isRoot = (field: FieldNode): boolean => field.name.value === '_entities';
  visit(parse(fetch.operation), {
    Field: {
      enter(field) {
        if (isRoot(field)) return field.alias?.value === fetch.alias && undefined;
        keys.push(`.${(field.alias ?? field.name).value}`);
        found.push([placeOf(fetch) + keys.join(''), argumentsAsText(field)]);
        return undefined;
      },
      leave: (field) => void (isRoot(field) || keys.pop()),
    },
  });
  return found;
}
