import { isDeepStrictEqual } from 'node:util';
import type { FieldProjection, ObjectProjection, ValueProjection } from '../../operation/projection.js';
import type { FetchField, FetchSelectionSet, Input, Place, Plan, Representation, Step } from '../../planner/plan.js';
import { mergeInputs } from '../entity-request.js';
import { inputPattern, labelPattern, leafPattern, orNull, sticky } from './patterns.js';
import {
  literal,
  UNEXPECTED,
  type Gap,
  type Join,
  type Layout,
  type Segment,
  type Template,
  type ValueReader,
} from './tape.js';

/** Laying out is work and memory on top of planning, so a larger operation stays on the general path. */
const MAX_FIELDS = 2000;
/** V8 is slow to compile a long pattern. */
const MAX_PATTERN_LENGTH = 2000;

/** The layouts of a plan, with the root's first, or undefined if the plan needs something that only the general path does. */
export function layOut(plan: Plan, projection: ObjectProjection): readonly Layout[] | undefined {
  if (plan.usesContext || plan.unresolvable.length > 0 || defersAny(projection)) return undefined;
  try {
    return new LayoutBuilder(plan).root(projection);
  } catch (error) {
    if (error === UNEXPECTED) return undefined;
    throw error;
  }
}

function defersAny(root: ObjectProjection): boolean {
  const projections = new Set([root]);
  for (const { deferred, fields } of projections) {
    if (deferred.length > 0) return true;
    for (let { value } of fields) {
      while (value.kind === 'list') value = value.item;
      if (value.kind === 'object') projections.add(value.projection);
      else if (value.kind === 'abstract') for (const projection of value.byType.values()) projections.add(projection);
    }
  }
  return false;
}

/** A value that is copied as it stands has a pattern. Any other has a reader. */
type Reading = string | ValueReader;

/** One position in the response, for one object type. */
interface Position {
  readonly type: string;
  readonly places: readonly Place[];
  readonly projection: ObjectProjection;
  /** The keys and required fields that its steps send, by their key in the fetched data. */
  readonly inputs: ReadonlyMap<string, Input>;
  /** The slot of each field that has been laid out. It is null for one that is part of the slot before it. */
  readonly slots: Map<string, Omit<Gap, 'before'> | null>;
}

/** Fields that will be one segment. */
interface Run {
  pattern: string;
  readonly first: FetchField;
  readonly reader: ValueReader | undefined;
  readonly slot: number | undefined;
  /** The client's field that could be copied along with it next. */
  next: FieldProjection | undefined;
}

class LayoutBuilder {
  readonly #steps = new Map<Place, Step[]>();
  /** The places that lead to steps, by the place above them. */
  readonly #below = new Map<Place, Set<Place>>();
  /** It grows when a type of an interface or a union first appears. */
  readonly #layouts: Layout[] = [];
  #count = 0;
  #fields = 0;

  constructor(private readonly plan: Plan) {
    for (const step of plan.steps) this.#steps.set(step.place, [...(this.#steps.get(step.place) ?? []), step]);
    const places = new Set(this.#steps.keys());
    for (const place of places) {
      for (const { place: above } of place.parents) {
        this.#below.set(above, (this.#below.get(above) ?? new Set<Place>()).add(place));
        places.add(above);
      }
    }
  }

  root(projection: ObjectProjection): readonly Layout[] {
    const places = [...new Set(this.plan.steps.map(({ place }) => place))].filter(({ path }) => path.length === 0);
    this.#object(projection, places, undefined);
    return this.#layouts;
  }

  /** `pattern` is set if the subgraph's object is the client's, byte for byte. The root has no selection set of its own. */
  #object(
    projection: ObjectProjection,
    places: readonly Place[],
    set: FetchSelectionSet | undefined,
  ): { layout: Layout; pattern: string | undefined } {
    const index = this.#count++;
    const type = projection.typeName;
    if (places.some(({ onlyType = type }) => onlyType !== type)) throw UNEXPECTED;
    const steps = places
      .flatMap((place) => this.#steps.get(place) ?? [])
      .filter(({ representations }) => representations?.has(type) ?? true);
    const sent = steps.map(({ representations }) => representations?.get(type));
    if (set && sent.includes(undefined)) throw UNEXPECTED;
    const position: Position = { type, places, projection, inputs: inputsByKey(sent), slots: new Map() };

    const own = set ? this.#runs(position, set, undefined) : [];
    const ownSlots = slotsOf(own);
    const joined = steps.map((step, at) => this.#runs(position, step.selectionSet, ownSlots + at));
    const joins = joined.map((runs, at): Join => {
      const representation = sent[at] && representationTemplate(sent[at], position);
      const step = steps[at] as Step;
      return { step, slot: ownSlots + at, segments: runs.map(segmentOf), slotCount: slotsOf(runs), representation };
    });
    if (projection.existenceCheck !== undefined && !position.slots.has(projection.existenceCheck)) throw UNEXPECTED;
    const output = outputTemplate(position);

    const [only] = own;
    const isOneText = own.length === 1 && only?.slot === 0 && !only.reader;
    const isCopy =
      isOneText && joins.length === 0 && isDeepStrictEqual(output.gaps[0]?.before, literal(`{"${only.first.alias}":`));
    const isStub =
      joins.length > 0 && ownSlots === 1 && own.every(({ slot, reader }) => slot === undefined || !isNested(reader));
    const layout: Layout = {
      index,
      segments: own.map(segmentOf),
      slotCount: ownSlots + joins.length,
      joins,
      output,
      isStub,
    };
    this.#layouts[index] = layout;
    return {
      layout,
      pattern:
        isCopy && output.end.length === 1 && only.pattern.length < MAX_PATTERN_LENGTH
          ? `${only.pattern}\\}`
          : undefined,
    };
  }

  /** Groups the fields of one fetch, and records the slot of each. */
  #runs(position: Position, set: FetchSelectionSet, join: number | undefined): Run[] {
    const { projection, inputs, slots } = position;
    const runs: Run[] = [];
    let slotCount = 0;
    for (const field of inResponseOrder(set, position.type)) {
      const index = projection.fields.findIndex(
        ({ source, value }) => source === field.key && value.kind !== 'typename',
      );
      const shown = projection.fields[index];
      const isInput = inputs.has(field.key);
      // Values that two fetches both bring must be merged.
      if (++this.#fields > MAX_FIELDS || slots.has(field.key)) throw UNEXPECTED;

      const reading = this.#reading(position, field, shown);
      const reader = typeof reading === 'string' ? undefined : reading;
      const pattern = labelPattern(field.alias, runs.length === 0) + (reader ? '' : (reading as string));
      const next = reader || isInput || !shown ? undefined : projection.fields[index + 1];
      const last = runs.at(-1);
      const follows = shown && last?.next === shown && shown.key === field.alias && !reader && !isInput;
      if (follows && last.pattern.length < MAX_PATTERN_LENGTH) {
        last.pattern += pattern;
        last.next = next;
        slots.set(field.key, null);
      } else {
        const slot = shown || isInput ? slotCount++ : undefined;
        runs.push({ pattern, first: field, reader, slot, next });
        slots.set(field.key, slot === undefined ? null : { join, slot });
      }
    }
    if (runs.length === 0) throw UNEXPECTED;
    return runs;
  }

  #reading({ type, places, inputs }: Position, field: FetchField, shown: FieldProjection | undefined): Reading {
    const input = inputs.get(field.key);
    const below = [...new Set(places.flatMap((place) => this.#placesBelow(place, field.key, type)))];
    if (field.key === '__typename') return `"${type}"`;
    if (shown && !(input && field.selectionSet)) return this.#value(shown.value, below, field.selectionSet);
    if (shown || below.length > 0) throw UNEXPECTED;
    if (!input || !field.selectionSet) return { kind: 'json', nonNull: false };
    if (!selectsExactly(field.selectionSet, input.inputs)) throw UNEXPECTED;
    return orNull(inputPattern(input.inputs));
  }

  #placesBelow(above: Place, key: string, type: string): Place[] {
    return [...(this.#below.get(above) ?? [])].filter(
      ({ path, parents }) =>
        path.at(-1) === key && parents.some(({ place, types }) => place === above && (types?.has(type) ?? true)),
    );
  }

  #value(value: ValueProjection, places: readonly Place[], set: FetchSelectionSet | undefined): Reading {
    const { nonNull } = value;
    if (value.kind === 'leaf') {
      const pattern = leafPattern(value.type);
      return pattern === undefined ? { kind: 'json', nonNull } : orNull(pattern, nonNull);
    }
    if (value.kind === 'list') {
      const item = this.#value(value.item, places, set);
      return {
        kind: 'list',
        nonNull,
        item: typeof item === 'string' ? { kind: 'pattern', nonNull: value.item.nonNull, pattern: sticky(item) } : item,
      };
    }
    if (value.kind === 'object' && set) {
      const { layout, pattern } = this.#object(value.projection, places, set);
      return pattern === undefined ? { kind: 'object', nonNull, layout } : orNull(pattern, nonNull);
    }
    // An object from an `@interfaceObject` comes without its type.
    if (value.kind !== 'abstract' || set?.fields[0]?.key !== '__typename') throw UNEXPECTED;

    // An interface may have hundreds of types, so each is laid out when it first appears.
    const layouts = new Map<string, Layout | undefined>();
    const layoutOf = (typename: string): Layout => {
      const projection = layouts.has(typename) ? undefined : value.byType.get(typename);
      if (projection) {
        // A type that cannot be laid out keeps this entry, and is not tried again.
        layouts.set(typename, undefined);
        layouts.set(typename, this.#object(projection, places, set).layout);
      }
      const layout = layouts.get(typename);
      if (!layout) throw UNEXPECTED;
      return layout;
    };
    return { kind: 'abstract', nonNull, layoutOf };
  }
}

/** A selection set is printed with the fields of each type condition together, and a response follows that order. */
function inResponseOrder({ fields }: FetchSelectionSet, type: string): FetchField[] {
  const conditions = [...new Set(fields.map(({ typeCondition }) => typeCondition))];
  return fields
    .filter(({ types }) => types?.has(type) ?? true)
    .sort((a, b) => conditions.indexOf(a.typeCondition) - conditions.indexOf(b.typeCondition));
}

function inputsOf({ key, required }: Representation): readonly Input[] {
  return mergeInputs([...key, ...required]);
}

/** An object's text can be sent on as it is only if every step wants the same fields of it. */
function inputsByKey(representations: readonly (Representation | undefined)[]): Map<string, Input> {
  const inputs = new Map<string, Input>();
  for (const input of representations.flatMap((each) => (each ? inputsOf(each) : []))) {
    const known = inputs.get(input.key) ?? input;
    if (inputPattern(known.inputs) !== inputPattern(input.inputs)) throw UNEXPECTED;
    inputs.set(input.key, input);
  }
  return inputs;
}

function selectsExactly(set: FetchSelectionSet | undefined, inputs: readonly Input[]): boolean {
  const fields = set?.fields ?? [];
  return (
    fields.length === inputs.length &&
    inputs.every(({ name, key, types, inputs: below }, at) => {
      const field = fields[at] as FetchField;
      const isPlain = !types && !field.types && name !== '__typename';
      return isPlain && field.key === key && field.alias === name && selectsExactly(field.selectionSet, below);
    })
  );
}

function isNested(reader: ValueReader | undefined): boolean {
  return reader !== undefined && reader.kind !== 'json';
}

function slotsOf(runs: readonly Run[]): number {
  return runs.filter(({ slot }) => slot !== undefined).length;
}

function segmentOf({ pattern, first, reader, slot }: Run): Segment {
  return { pattern: sticky(pattern), labelLength: `,"${first.alias}":`.length, reader, slot };
}

function representationTemplate(representation: Representation, { slots }: Position): Template {
  const start = `{"__typename":"${representation.typename}"`;
  const gaps = inputsOf(representation).map(({ name, key }, at): Gap => {
    const source = slots.get(key);
    if (!source) throw UNEXPECTED;
    return { before: literal(`${at === 0 ? start : ''},"${name}":`), join: source.join, slot: source.slot };
  });
  return { gaps, end: literal(gaps.length > 0 ? '}' : `${start}}`) };
}

/** A response key is a GraphQL name, so it needs no escaping. */
function outputTemplate({ projection, slots }: Position): Template {
  const gaps: Gap[] = [];
  const sources = new Set<string>();
  let text = '{';
  for (const [at, { key, source, value }] of projection.fields.entries()) {
    const label = `${at === 0 ? '' : ','}"${key}":`;
    if (value.kind === 'typename' && value.name !== undefined) {
      text += `${label}"${value.name}"`;
      continue;
    }
    const slot = slots.get(source);
    if (slot === undefined || source === '__typename' || sources.has(source)) throw UNEXPECTED;
    sources.add(source);
    if (slot === null) continue;
    gaps.push({ before: literal(text + label), join: slot.join, slot: slot.slot });
    text = '';
  }
  return { gaps, end: literal(`${text}}`) };
}
