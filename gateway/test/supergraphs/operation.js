// Random operations on an API schema.
import {
  doTypesOverlap,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isObjectType,
  isUnionType,
  OverlappingFieldsCanBeMergedRule,
  parse,
  validate,
} from 'graphql';
import { Random } from './random.js';

export const DEFER_FORMATS = ['deferSpec=20220824', 'incrementalSpec=v0.2'];

/** Names of keys, of inputs, of JavaScript built-ins, and of the kind that a gateway might make up for itself. */
const ALIASES = 'id id id sku code org ref tags name price owner constructor toString _0 _id id_1 typename'.split(' ');

const ARGUMENT_VALUES = {
  unit: [
    ['"m"', 'm'],
    ['"ft"', 'ft'],
    ['"yd"', 'yd'],
  ],
  count: [
    ['0', 0],
    ['1', 1],
    ['2', 2],
  ],
  filter: [
    ['{ text: "x" }', { text: 'x' }],
    ['{ sizes: [S, L] }', { sizes: ['S', 'L'] }],
  ],
};

/**
 * `defer` is the wire format to ask for, if the operation uses `@defer`. Then no non-null field fails, because what
 * that costs depends on whether a plan can fetch the fragment apart.
 */
export function generateOperation(graph, seed) {
  const random = new Random(`operation ${seed}`);
  for (;;) {
    const kind = graph.schema.getMutationType() && random.chance(0.12) ? 'mutation' : 'query';
    const defer = kind === 'query' && random.chance(0.3) ? random.pick(DEFER_FORMATS) : undefined;
    const writer = new OperationWriter(graph, random, Boolean(defer));
    const query = writer.write(kind);
    if (defer && !query.includes('@defer')) continue;
    const document = parse(query, { noLocation: true });
    if (writer.reusesFragment && validate(graph.schema, document, [OverlappingFieldsCanBeMergedRule]).length > 0)
      continue;
    return { kind, query, document, variables: writer.variables, defer, failsNonNull: !defer };
  }
}

/** A scope maps each response key of one object in the response to its `uses` and to the scope `below` it. */
class OperationWriter {
  variables = {};
  reusesFragment = false;
  #graph;
  #random;
  #defers;
  #fieldsLeft;
  #definitions = [];
  #fragments = [];
  #names = 0;

  constructor(graph, random, defers) {
    this.#graph = graph;
    this.#random = random;
    this.#defers = defers;
    this.#fieldsLeft = random.pick([4, 8, 8, 12, 12, 18, 30]);
  }

  write(kind) {
    const root = this.#graph.schema.getRootType(kind);
    const body = this.#selectionSet(root, new Map(), this.#random.between(2, 6));
    const definitions = this.#definitions.length > 0 ? `(${this.#definitions.join(', ')})` : '';
    const fragments = this.#fragments.map(({ name, type, body }) => `fragment ${name} on ${type} ${body}`);
    return [`${kind} ${definitions} ${body}`, ...fragments].join('\n');
  }

  #selectionSet(type, scope, levels) {
    const random = this.#random;
    const isRoot = this.#graph.types.get(type.name).kind === 'root';
    const fragmentShare = isUnionType(type) ? 0.85 : isAbstractType(type) ? 0.45 : this.#defers ? 0.3 : 0.1;
    const most = this.#fieldsLeft <= 0 ? 1 : isRoot ? 2 : 4;
    const selections = random.times(1, most, () =>
      random.chance(fragmentShare) ? this.#fragment(type, scope, levels) : this.#field(type, scope, levels),
    );
    return `{ ${selections.join(' ')} }`;
  }

  #fragment(parent, scope, levels) {
    const random = this.#random;
    const { schema } = this.#graph;
    const overlaps = (type) => isCompositeType(type) && doTypesOverlap(schema, type, parent);
    const directives = () => `${this.#condition()}${this.#defer()}`;

    const reused = random.chance(0.15) && random.pick(this.#fragments.filter(({ type }) => overlaps(type)));
    if (reused) {
      this.reusesFragment = true;
      return `...${reused.name}${directives()}`;
    }
    const type =
      isAbstractType(parent) && random.chance(0.7)
        ? random.pick(schema.getPossibleTypes(parent))
        : random.pick([parent, ...Object.values(schema.getTypeMap()).filter(overlaps)]);
    this.#fieldsLeft--;
    const body = this.#selectionSet(type, scope, levels);
    if (random.chance(0.75))
      return `...${type === parent && random.chance(0.6) ? '' : ` on ${type}`}${directives()} ${body}`;
    const name = `F${this.#names++}`;
    this.#fragments.push({ name, type, body });
    return `...${name}${directives()}`;
  }

  #field(parent, scope, levels) {
    const random = this.#random;
    const field = isUnionType(parent) || random.chance(0.06) ? undefined : this.#chooseField(parent, scope, levels);
    if (!field) return `${random.chance(0.2) ? `type${this.#names++}: ` : ''}__typename${this.#condition()}`;
    this.#fieldsLeft--;

    const type = getNamedType(field.type);
    const isText = type.name === 'String' || type.name === 'ID';
    const suffix = isText && random.chance(0.07) ? ` @suffix(text: ${this.#value('String!', ['"!"', '!'])})` : '';
    const call = `${field.name}${this.#arguments(field)}${suffix}`;
    const shape = isCompositeType(type) ? String(field.type).replace(type.name, '') : String(field.type);
    const canMerge = (use) =>
      use.shape === shape &&
      (use.call === call || (use.parent !== parent && isObjectType(use.parent) && isObjectType(parent)));

    let key = random.chance(0.15) ? random.pick(ALIASES) : field.name;
    if (scope.get(key)?.uses.every(canMerge) === false) key = `a${this.#names++}`;
    if (!scope.has(key)) scope.set(key, { uses: [], below: new Map() });
    const { uses, below } = scope.get(key);
    uses.push({ parent, call, shape, name: field.name });

    const head = `${key === field.name ? '' : `${key}: `}${call}${this.#condition()}`;
    return isCompositeType(type) ? `${head} ${this.#selectionSet(type, below, levels - 1)}` : head;
  }

  /** Favours the fields that are hard to plan, and those already selected, whose selections must then merge. */
  #chooseField(parent, scope, levels) {
    const random = this.#random;
    const all = Object.values(parent.getFields());
    const links = all.filter(({ type }) => isCompositeType(getNamedType(type)));
    const leaves = all.filter((field) => !links.includes(field));
    const model = this.#graph.types.get(parent.name);
    if (model.kind === 'root' && levels > 0 && random.chance(0.85)) return random.pick(links);

    const usable = levels > 1 && this.#fieldsLeft > 0 ? all : leaves;
    const hard = usable.filter(({ name }) => {
      const field = model.fields.get(name);
      return field.requires || field.contexts || field.isOverridden || field.isProvided || field.target?.isScoped;
    });
    const repeated = usable.filter(({ name }) => scope.has(name));
    if (hard.length > 0 && random.chance(0.35)) return random.pick(hard);
    if (repeated.length > 0 && random.chance(0.15)) return random.pick(repeated);
    return random.pick(usable === all && links.length > 0 && random.chance(0.3) ? links : usable);
  }

  #arguments({ args }) {
    const given = args
      .filter(({ type }) => String(type).endsWith('!') || this.#random.chance(0.55))
      .map(({ name, type }) => `${name}: ${this.#value(String(type), this.#random.pick(ARGUMENT_VALUES[name]))}`);
    return given.length > 0 ? `(${given.join(', ')})` : '';
  }

  /** A literal, or a variable that is given, or has a default, or is left out. */
  #value(type, [literal, value], variableShare = 0.3) {
    const random = this.#random;
    if (!random.chance(variableShare)) return literal;
    const isFirst = this.#definitions.length === 0;
    const name = isFirst && random.chance(0.2) ? 'representations' : `v${this.#definitions.length}`;
    const hasDefault = random.chance(0.3);
    this.#definitions.push(`$${name}: ${type}${hasDefault ? ` = ${literal}` : ''}`);
    if (!hasDefault && (type.endsWith('!') || random.chance(0.85))) this.variables[name] = value;
    return `$${name}`;
  }

  #boolean(value) {
    return this.#value('Boolean!', [String(value), value], 0.7);
  }

  #condition() {
    const random = this.#random;
    if (!random.chance(0.07)) return '';
    const names = random.sample(['skip', 'include'], random.pick([1, 1, 1, 2]));
    return names
      .map((name) => ` @${name}(if: ${this.#boolean(random.chance(name === 'skip' ? 0.35 : 0.65))})`)
      .join('');
  }

  #defer() {
    const random = this.#random;
    if (!this.#defers || !random.chance(0.55)) return '';
    const given = [
      random.chance(0.75) && `label: "d${this.#names++}"`,
      random.chance(0.15) && `if: ${this.#boolean(random.chance(0.6))}`,
    ].filter(Boolean);
    return ` @defer${given.length > 0 ? `(${given.join(', ')})` : ''}`;
  }
}
