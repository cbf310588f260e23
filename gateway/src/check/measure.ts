import {
  getNullableType,
  Kind,
  parseType,
  TypeInfo,
  validate,
  visit,
  visitWithTypeInfo,
  type DocumentNode,
  type GraphQLSchema,
} from 'graphql';
import { configSchema } from '../config/schema.js';
import type { JsonRecord } from '../json.js';
import { argumentOf } from '../operation/collect-fields.js';
import { compileCost, UNKNOWN_VALUE } from '../operation/cost.js';
import { normalize } from '../operation/normalize.js';
import type { Conditions } from '../operation/variants.js';
import { sequentialFetches, type Plan } from '../planner/plan.js';
import { planOperation } from '../planner/planner.js';
import { percentOf } from '../planner/prepared-operation.js';
import { fullAccess } from '../supergraph/full-access.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import { PLACEHOLDER } from '../telemetry/normalized-text.js';
import type { CostAt } from './cost-change.js';

export class OutOfTime extends Error {}
export class Unplannable extends Error {}

/** One way in which an operation may run, where a report does not say which. */
export interface Scenario {
  /** An id for `node(id:)`, whose prefix chooses the lookup. */
  readonly variables: JsonRecord;
  /** Whether the `@override` labels that could go either way are on. */
  readonly labelsAreOn: boolean;
}

export interface Measurement {
  readonly sequentialFetches: number;
  readonly costAt: CostAt;
}

/** A gateway has let the operation through, perhaps with higher limits than the defaults. */
const LIMITS = configSchema.parse({ limits: { selections: 1_000_000 } }).limits;

export function scenariosOf(document: DocumentNode, ...supergraphs: Supergraph[]): Scenario[] {
  const ids: string[] = [];
  visit(document, {
    Field(field) {
      const id = field.name.value === 'node' ? argumentOf(field, 'id') : undefined;
      if (id?.kind === Kind.VARIABLE) ids.push(id.name.value);
    },
  });
  const prefixes = new Set(
    supergraphs.flatMap(({ nodeLookups }) => nodeLookups.flatMap(({ prefix, field }) => (field ? prefix : []))),
  );
  const hasLabels = supergraphs.some(({ joins }) => joins.overrideLabels.size > 0);
  return (ids.length > 0 && prefixes.size > 0 ? [...prefixes] : ['']).flatMap((prefix) => {
    const variables = prefix === '' ? {} : Object.fromEntries(ids.map((name) => [name, prefix]));
    return (hasLabels ? [false, true] : [false]).map((labelsAreOn) => ({ variables, labelsAreOn }));
  });
}

/** Plans a reported operation once for each scenario, for a client who may read every field and skips or defers none. */
export function measure(
  supergraph: Supergraph,
  reported: DocumentNode,
  scenarios: readonly Scenario[],
  listSize: number,
  deadline: number,
): Measurement[] {
  const { api, joins, costHints } = supergraph;
  const document = withPlaceholderTypes(api, reported);
  const [invalid] = validate(api, document, undefined, { maxErrors: 1, hideSuggestions: true });
  if (invalid) throw new Unplannable(invalid.message);

  const { definitions } = visit(document, {
    Directive: ({ name }) => (name.value === 'skip' || name.value === 'include' ? null : false),
  });
  const definition = definitions.find((node) => node.kind === Kind.OPERATION_DEFINITION);
  if (!definition) throw new Unplannable('The text has no operation.');
  const fragments = new Map(
    definitions.filter((node) => node.kind === Kind.FRAGMENT_DEFINITION).map((node) => [node.name.value, node]),
  );
  const access = fullAccess(supergraph);
  const required = definition.variableDefinitions?.filter(({ type }) => type.kind === Kind.NON_NULL_TYPE) ?? [];
  const given = Object.fromEntries(required.map(({ variable }) => [variable.name.value, UNKNOWN_VALUE]));

  try {
    return scenarios.map(({ variables, labelsAreOn }) => {
      const conditions: Conditions = {
        ...access,
        variables: { given: {}, coerced: variables },
        canDefer: false,
        roll: 0,
      };
      const operation = normalize(supergraph, definition, fragments, (_, question) => question(conditions), LIMITS);
      const estimate = compileCost(operation, costHints, listSize, api);
      // An operation that lacks a required slicing argument is rejected here.
      estimate(given, listSize);
      const labels = [...joins.overrideLabels.values()].flat().filter((label) => isOn(label, labelsAreOn));
      const plans = runUntil(deadline, planOperation(operation, joins, new Set(labels)));
      return { sequentialFetches: sequentialFetches(plans), costAt: (pageSize) => estimate(given, pageSize) };
    });
  } catch (error) {
    throw error instanceof OutOfTime ? error : new Unplannable((error as Error).message);
  }
}

function isOn(label: string, whenUncertain: boolean): boolean {
  const percent = percentOf(label);
  return percent === 100 || (percent !== 0 && whenUncertain);
}

function runUntil(deadline: number, planning: Generator<void, Plan[]>): Plan[] {
  for (;;) {
    const next = planning.next();
    if (next.done) return next.value;
    if (Date.now() > deadline) throw new OutOfTime();
  }
}

/** A literal stays valid when `Int` becomes `Float`, or an input type is renamed, so its placeholder must as well. */
function withPlaceholderTypes(schema: GraphQLSchema, document: DocumentNode): DocumentNode {
  const types = new Map<string, string>();
  const info = new TypeInfo(schema);
  visit(
    document,
    visitWithTypeInfo(info, {
      VariableDefinition: () => false,
      Variable({ name }) {
        const type = info.getInputType();
        if (type && PLACEHOLDER.test(name.value)) types.set(name.value, `${getNullableType(type)}!`);
      },
    }),
  );
  return visit(document, {
    SelectionSet: () => false,
    VariableDefinition(node) {
      const type = types.get(node.variable.name.value);
      return type ? { ...node, type: parseType(type) } : false;
    },
  });
}
