import {
  Kind,
  parse,
  visit,
  type ASTNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { Fragments } from '../document/measure.js';
import { linkSteps } from './dependencies.js';
import type { PlannedFetch } from './fetches.js';
import type { Binding } from './operation-text.js';
import type { Output, Plan, Step } from './step.js';

/** Turns a planner's fetches into steps that know what they bring and which other steps they wait for. */
export function compilePlan(
  fetches: readonly PlannedFetch[],
  bindings: ReadonlyMap<string, Binding>,
  operationName: string | undefined,
): Plan {
  const steps = fetches.map((fetch, index) => compileStep(fetch, index, bindings));
  linkSteps(steps, fetches);
  const branchesByType = steps.some(({ path }) => path.some((step) => typeof step !== 'string'));
  return { steps, operationName, branchesByType, bodies: new Map() };
}

function compileStep(fetch: PlannedFetch, index: number, bindings: ReadonlyMap<string, Binding>): Step {
  const { definitions } = parse(fetch.operation);
  const operation = definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION) as OperationDefinitionNode;
  const fragments = new Map(
    definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION).map((node) => [node.name.value, node]),
  );
  const entities = operation.selectionSet.selections.find(
    (node): node is FieldNode => node.kind === Kind.FIELD && node.alias?.value === fetch.alias,
  );
  const set = (fetch.inputs && entities?.selectionSet) || operation.selectionSet;

  const used = new Set<string>();
  /** A node's text, with named fragments written out so that it can stand in any document. */
  function textOf(node: ASTNode): string {
    let text = '';
    let from = node.loc?.start;
    visit(node, {
      Variable: ({ name }) => void used.add(name.value),
      FragmentSpread({ name, loc }) {
        const { typeCondition, selectionSet } = fragmentNamed(fragments, name.value);
        text += `${fetch.operation.slice(from, loc?.start)}...on ${typeCondition.name.value}${textOf(selectionSet)}`;
        from = loc?.end;
      },
    });
    return text + fetch.operation.slice(from, node.loc?.end);
  }

  const selection = textOf(set);
  const directives = operation.directives?.map(textOf).join('') ?? '';
  const variables = (operation.variableDefinitions ?? []).flatMap(({ variable, loc }) => {
    const name = variable.name.value;
    const read = used.has(name) && bindings.get(name);
    return read ? { name, definition: fetch.operation.slice(loc?.start, loc?.end), read } : [];
  });

  const { subgraph, path, inputs, inputRewrites, outputRewrites, part } = fetch;
  const renames = new Map(outputRewrites.flatMap((each) => (each.kind === 'rename' ? [[each.key, each.to]] : [])));
  return {
    index,
    subgraph,
    kind: operation.operation,
    path,
    inputs,
    inputRewrites,
    outputRewrites,
    renames,
    selection,
    directives,
    variables,
    outputs: outputsOf(set, [], fragments, renames),
    part,
    needs: [],
    neededBy: [],
  };
}

function outputsOf(set: SelectionSetNode, on: string[], fragments: Fragments, renames: Map<string, string>): Output[] {
  return set.selections.flatMap((node): Output | Output[] => {
    if (node.kind === Kind.FIELD) {
      const key = (node.alias ?? node.name).value;
      const outputs = node.selectionSet ? outputsOf(node.selectionSet, [], fragments, renames) : [];
      return { key: renames.get(key) ?? key, name: node.name.value, on, outputs };
    }
    const { typeCondition, selectionSet } =
      node.kind === Kind.INLINE_FRAGMENT ? node : fragmentNamed(fragments, node.name.value);
    return outputsOf(selectionSet, typeCondition ? [...on, typeCondition.name.value] : on, fragments, renames);
  });
}

function fragmentNamed(fragments: Fragments, name: string): FragmentDefinitionNode {
  const fragment = fragments.get(name);
  if (!fragment) throw new Error(`The plan spreads a fragment ${name} that it does not define.`);
  return fragment;
}
