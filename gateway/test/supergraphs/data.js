// The data of a generated graph. Nothing is stored: a field's value is a hash of its object, arguments and inputs.
import { hash } from './random.js';

/** An object is `{ type, index }`, and each type has this many. */
export const OBJECTS_PER_TYPE = 4;

/** What a field throws when the generator has chosen it to fail. */
export class FieldFailure extends Error {}
export const isFieldFailure = (message) => /^\w+\.\w+ fails on purpose$/.test(message);

/** The data as one execution of one operation sees it. */
export class Data {
  /** The mutation fields that have run, in order. Some fields' values depend on how many there are. */
  mutations = [];
  #failsNonNull;

  constructor({ failsNonNull }) {
    this.#failsNonNull = failsNonNull;
  }

  /** `inputs` are what `@requires` selects. By default they are the true ones. */
  read(object, name, args = {}, inputs = undefined) {
    const field = object.type.fields.get(name);
    if (field.identify) return field.identify(object, field.target);

    const coordinate = `${object.type.name}.${name}`;
    const given = { ...field.arguments?.defaults, ...args };
    const call = `${coordinate}#${object.index}${canonical(given)}`;
    if (object.type.name === 'Mutation') this.mutations.push(call);
    inputs ??= field.requires && this.select(object, field.requires);
    if (field.canFail && (this.#failsNonNull || !field.nonNull) && hash(`fails ${call}`) % 4 === 0) {
      throw new FieldFailure(`${coordinate} fails on purpose`);
    }

    const version = field.seesMutations && this.mutations.length > 0 ? `v${this.mutations.length}` : '';
    const text = `${call}${inputs ? `<${JSON.stringify(inputs)}>` : ''}${version}`;
    return makeValue(field, text, field.lists, field.nonNull || field.isNeverNull);
  }

  /** The values of a field set, as nested lists in the order of its selections. */
  select(value, selections) {
    if (value === null) return null;
    if (Array.isArray(value)) return value.map((item) => this.select(item, selections));
    return selections.flatMap(({ name, on, arguments: args, selections: below }) => {
      if (on) return on === value.type ? this.select(value, below) : [];
      if (name === '__typename') return [];
      const selected = this.read(value, name, args);
      return [below ? this.select(selected, below) : selected];
    });
  }

  /** The value at the end of a path of fields, as `@fromContext` selects it. */
  follow(value, path) {
    if (value === null || path.length === 0) return value;
    if (Array.isArray(value)) return value.map((item) => this.follow(item, path));
    return this.follow(this.read(value, path[0].name), path.slice(1));
  }
}

function makeValue(field, text, lists, isNonNull) {
  const number = hash(text);
  if (!isNonNull && field.target?.kind !== 'root' && number % 11 === 0) return null;
  const choice = number >>> 8;
  if (lists > 0) {
    const length = [0, 1, 2, 2, 2, 3, 3][choice % 7];
    return Array.from({ length }, (_, at) => makeValue(field, `${text}[${at}]`, lists - 1, field.itemsNonNull));
  }
  if (field.target) {
    const type = field.runtimeTypes[choice % field.runtimeTypes.length];
    return { type, index: type.kind === 'root' ? 0 : (choice >>> 8) % OBJECTS_PER_TYPE };
  }
  if (field.type === 'Int') return choice % 1000;
  if (field.type === 'Size') return 'SML'[choice % 3];
  // A custom scalar that looks like an entity must still pass untouched.
  if (field.type === 'Json') return { __typename: 'A', id: choice % 1000, list: [null, { id: 'k0' }] };
  return text.length > 90 ? `${text.slice(0, 80)}~${number.toString(36)}` : text;
}

/** Arguments as text that ignores their order, and treats null as absent. */
function canonical(value) {
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (typeof value !== 'object' || value === null) return String(value);
  const names = Object.keys(value).filter((name) => value[name] != null);
  return names.length > 0 ? `(${names.sort().map((name) => `${name}:${canonical(value[name])}`)})` : '';
}

/** Applies a function to each item of a value that may be null, or lists at any depth. */
export function mapItems(value, change, indexes = []) {
  if (value === null) return null;
  if (!Array.isArray(value)) return change(value, indexes);
  return value.map((item, at) => mapItems(item, change, [...indexes, at]));
}

/** Obeys `@suffix`, the directive that clients put on text fields. */
export function applySuffix(value, { fieldNodes, variableValues }) {
  const text = fieldNodes[0].directives?.find(({ name }) => name.value === 'suffix')?.arguments[0].value;
  if (!text) return value;
  return mapItems(value, (item) => item + (text.kind === 'Variable' ? variableValues[text.name.value] : text.value));
}
