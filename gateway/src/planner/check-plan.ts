import { arrivesBy, type Selection } from '../operation/selection.js';
import { isResolved, takesInputs, type FieldSet, type Joins, type SubgraphField } from '../supergraph/joins.js';
import {
  ENTITY_TYPE,
  type FetchField,
  type FetchSelectionSet,
  type Input,
  type Place,
  type Plan,
  type Step,
} from './plan.js';

export interface Expectation {
  readonly rootType: string;
  readonly selections: readonly Selection[];
  readonly joins: Joins;
  readonly labels: ReadonlySet<string>;
}

/** A selection set of a step, and the fields that `@provides` makes available in it. */
interface Cursor {
  readonly step: Step;
  readonly set: FetchSelectionSet;
  readonly provided: FieldSet;
}

/** The objects at one response path, for one choice of the types above them. Paths that look alike share one. */
interface Level {
  readonly places: readonly Place[];
  /** The selection sets that bring the objects. */
  readonly cursors: readonly Cursor[];
  /** The types that the objects can have. */
  readonly types: readonly string[];
  /** The nearest ancestor that sets each context. */
  readonly contexts: ReadonlyMap<string, Frame>;
  readonly frames: Map<string, Frame>;
  /** For each list of fields, the readers for which it is proved, or queued to be. */
  readonly proved: Map<readonly Due[], Set<Step | undefined>>;
}

/** What the plan fetches for the objects of one type at a level. */
interface Frame {
  readonly id: number;
  readonly level: Level;
  readonly type: string;
  readonly fields: Map<string, { readonly cursor: Cursor; readonly field: FetchField; readonly provided: FieldSet }[]>;
  readonly below: Map<string, Level>;
}

/** A field that must be in the fetched data: for the client, or as an input of a step. */
type Due = Selection | Input;

const TYPENAME: readonly Input[] = [
  { name: '__typename', arguments: '', key: '__typename', types: undefined, inputs: [] },
];

/**
 * Proves a plan against the join metadata, without the planner's reasoning, and throws if it is wrong. It follows the
 * steps through every type that each object can have, and checks that:
 *
 * - each subgraph is asked only for what it has, and for no external field that is not provided;
 * - each step gets its key, its required fields and its context values from steps that it waits for;
 * - each selected field is fetched, by a step that its part of the response waits for.
 */
export function* checkPlan(plan: Plan, expectation: Expectation): Generator<void> {
  const checker = new PlanChecker(plan, expectation);
  for (const task of checker.tasks) {
    task();
    yield;
  }
}

class PlanChecker {
  /** It grows while it is worked through. */
  readonly tasks: (() => void)[] = [];
  readonly #joins: Joins;
  readonly #stepsAt = new Map<Place, Step[]>();
  readonly #placesBelow = new Map<Place, Set<Place>>();
  readonly #levels = new Map<string, Level>();
  readonly #sets = new Map<FetchSelectionSet, Map<string, FetchField[]>>();
  readonly #ids = new Map<object, number>();
  readonly #contexts = new Set<string>();

  constructor(
    plan: Plan,
    private readonly expectation: Expectation,
  ) {
    this.#joins = expectation.joins;
    const places = new Set([...plan.steps, ...plan.unresolvable].map(({ place }) => place));
    for (const place of places) {
      for (const { place: parent } of place.parents) {
        places.add(parent);
        this.#placesBelow.set(parent, (this.#placesBelow.get(parent) ?? new Set<Place>()).add(place));
      }
    }
    for (const step of plan.steps) {
      if (step.needs.some(({ index }) => index >= step.index)) fail(step, 'waits for a later step');
      if (!this.#stepsAt.get(step.place)?.push(step)) this.#stepsAt.set(step.place, [step]);
      for (const { context } of step.contextValues) this.#contexts.add(context);
    }
    const roots = [...places].filter(({ parents }) => parents.length === 0);
    const { rootType, selections } = expectation;
    this.#expect(
      this.#level(roots, [], new Map(), rootType, () => [rootType]),
      selections,
      undefined,
    );
  }

  #level(
    places: readonly Place[],
    cursors: readonly Cursor[],
    contexts: Level['contexts'],
    /** Says what `findTypes` depends on besides the places and the cursors. */
    declaredAs: string,
    findTypes: () => readonly string[],
  ): Level {
    const id = JSON.stringify([
      places.map((place) => this.#idOf(place)),
      cursors.map(({ step, set, provided }) => [step.index, set.id, provided]),
      declaredAs,
      [...contexts].map(([name, frame]) => [name, frame.id]),
    ]);
    const known = this.#levels.get(id);
    if (known) return known;
    const level: Level = { places, cursors, types: findTypes(), contexts, frames: new Map(), proved: new Map() };
    this.#levels.set(id, level);
    for (const type of level.types) this.tasks.push(() => this.#explore(this.#frame(level, type)));
    return level;
  }

  #explore(frame: Frame): void {
    for (const [key, [first]] of frame.fields) if (first?.field.selectionSet) this.#below(frame, key);
  }

  #frame(level: Level, type: string): Frame {
    let frame = level.frames.get(type);
    if (frame) return frame;
    frame = { id: this.#idOf({}), level, type, fields: new Map(), below: new Map() };
    level.frames.set(type, frame);

    for (const cursor of level.cursors) this.#read(frame, cursor);
    for (const step of level.places.flatMap((place) => this.#stepsAt.get(place) ?? [])) {
      if (step.representations && !step.representations.has(type)) continue;
      this.#checkStart(frame, step);
      this.#read(frame, { step, set: step.selectionSet, provided: [] });
    }
    return frame;
  }

  /** Checks that a step can find its objects, and name them to its subgraph. */
  #checkStart(frame: Frame, step: Step): void {
    const { level, type } = frame;
    const representation = step.representations?.get(type);
    if (!representation) {
      if (this.#joins.rootTypes.get(type) !== step.kind) fail(step, `is a ${step.kind} on ${type}`);
      if (level.cursors.length > 0 && !level.cursors.some((cursor) => waitsFor(step, cursor.step)))
        fail(step, 'does not wait for its objects');
      return;
    }

    const { typename, key, required } = representation;
    const declared = this.#joins.type(typename).subgraphs.get(step.subgraph);
    if (!declared?.possibleTypes.has(type) || !declared.keys.some((each) => this.#isSent(each, key, type)))
      fail(step, `sends no key of ${typename}`);
    if (step.place.onlyType !== type && step.untyped?.typename !== typename)
      this.#expectOn(level, type, TYPENAME, step);
    this.#expectOn(level, type, key, step);
    this.#expectOn(level, type, required, step);
  }

  /** Adds what a selection set fetches for the frame's type, and checks that the subgraph can answer it. */
  #read(frame: Frame, cursor: Cursor): void {
    const { type } = frame;
    const { step, set } = cursor;
    const joins = this.#joins;
    const isUntyped = set.type !== ENTITY_TYPE && joins.isInterfaceObjectIn(step.subgraph, set.type);
    for (const field of this.#fieldsByType(cursor, isUntyped).get(type) ?? []) {
      const { name, typeCondition: on = set.type } = field;
      if (isUntyped && name === '__typename') continue;

      let provided: FieldSet = [];
      if (name !== '__typename') {
        const own = joins.type(isUntyped ? on : type).fields.get(name);
        const declared = own?.subgraphs.get(step.subgraph);
        const items = joins.itemsFor(cursor.provided, type).filter((item) => item.name === name);
        if (!own || (on !== type && !joins.type(on).fields.get(name)?.subgraphs.has(step.subgraph)))
          fail(step, `selects ${on}.${name}, which the subgraph does not have`);
        if (declared && isResolved(declared, this.expectation.labels))
          this.#checkInputs(frame, cursor, field, declared);
        else if (items.length === 0) fail(step, `selects ${type}.${name}, which is external and not provided`);
        if (joins.isComposite(own.declaration.namedType) !== (field.selectionSet !== undefined))
          fail(step, `has the wrong selection set for ${type}.${name}`);
        provided = [...(declared?.provides ?? []), ...items.flatMap(({ selections }) => selections)];
      }

      const others = frame.fields.get(field.key) ?? [];
      if (others.some((other) => !isSameCall(other.field, field)))
        fail(step, `puts two fields under the key ${field.key}`);
      frame.fields.set(field.key, others);
      others.push({ cursor, field, provided });
    }
  }

  /** The fields of a selection set that the subgraph will resolve for each type. */
  #fieldsByType({ step, set }: Cursor, isUntyped: boolean): ReadonlyMap<string, FetchField[]> {
    let byType = this.#sets.get(set);
    if (byType) return byType;
    this.#sets.set(set, (byType = new Map()));
    for (const field of set.fields) {
      const on = field.typeCondition ?? set.type;
      if (!this.#joins.type(on).subgraphs.has(step.subgraph) || (isUntyped && on !== set.type))
        fail(step, `names the type ${on}`);
      for (const type of this.#joins.possibleTypesIn(step.subgraph, on))
        if (!byType.get(type)?.push(field)) byType.set(type, [field]);
    }
    return byType;
  }

  #checkInputs(frame: Frame, { step, set }: Cursor, field: FetchField, declared: SubgraphField): void {
    if (!takesInputs(declared)) return;
    const representation = set === step.selectionSet && step.representations?.get(frame.type);
    if (!representation || !this.#isSent(declared.requires, representation.required, frame.type))
      fail(step, `selects ${frame.type}.${field.name} without the fields that it requires`);

    for (const { name, context, selection } of declared.contextArguments) {
      const value = field.contextArguments.find((argument) => argument.name === name)?.value;
      const ancestor = frame.level.contexts.get(context);
      if (value?.context !== context || (ancestor && !this.#isSent(selection, value.inputs, ancestor.type)))
        fail(step, `selects ${frame.type}.${field.name} without the context value for ${name}`);
      if (ancestor) this.#expectOn(ancestor.level, ancestor.type, value.inputs, step);
    }
  }

  #isSent(fieldSet: FieldSet, inputs: readonly Input[], type?: string): boolean {
    return (type === undefined ? fieldSet : this.#joins.itemsFor(fieldSet, type)).every((item) => {
      const sent = inputs.filter(({ name, arguments: given }) => name === item.name && given === item.arguments);
      return (
        item.name === '__typename' ||
        (sent.length > 0 &&
          this.#isSent(
            item.selections,
            sent.flatMap((each) => each.inputs),
          ))
      );
    });
  }

  /** `reader` is the step that needs the fields. With none, the client does. */
  #expect(level: Level, fields: readonly Due[], reader: Step | undefined): void {
    const readers = level.proved.get(fields) ?? new Set();
    if (readers.has(reader)) return;
    level.proved.set(fields, readers.add(reader));
    for (const type of level.types) this.#expectOn(level, type, fields, reader);
  }

  #expectOn(level: Level, type: string, fields: readonly Due[], reader: Step | undefined): void {
    if (fields.length === 0) return;
    this.tasks.push(() => {
      const frame = this.#frame(level, type);
      for (const due of fields) {
        if (due.types?.has(type) === false) continue;
        const isSelection = 'children' in due;
        const isInTime = (step: Step): boolean =>
          isSelection ? arrivesBy(step.deferGroup, due.deferGroup) : reader !== undefined && waitsFor(reader, step);
        const below = isSelection ? due.children : due.inputs;
        const fetched = frame.fields.get(due.key)?.filter(({ field }) => isSameCall(field, due)) ?? [];
        // A step that waits for the leaves of an input has waited for the objects that hold them.
        if (!fetched.some(({ cursor }) => isInTime(cursor.step) || (!isSelection && below.length > 0))) {
          const problem = `${frame.type}.${due.name} is not fetched in time`;
          throw new Error(`The plan is wrong: ${problem}${reader ? ` for step ${reader.index + 1}` : ''}.`);
        }
        if (below.length > 0) this.#expect(this.#below(frame, due.key), below, reader);
      }
    });
  }

  #below(frame: Frame, key: string): Level {
    let below = frame.below.get(key);
    if (below) return below;
    const { level, type } = frame;
    const joins = this.#joins;
    const fetched = frame.fields.get(key) ?? [];
    const cursors = fetched.flatMap(({ cursor, field: { selectionSet: set }, provided }) =>
      set ? { step: cursor.step, set, provided } : [],
    );
    const places = [...new Set(level.places.flatMap((place) => [...(this.#placesBelow.get(place) ?? [])]))].filter(
      ({ path, parents }) =>
        path.at(-1) === key &&
        parents.some((parent) => level.places.includes(parent.place) && parent.types?.has(type) !== false),
    );

    // A type cannot appear if a subgraph that is asked cannot return it. The plan may also leave out a type, and give its
    // fields an error, if another subgraph that shares the field cannot.
    const [field, ...ofInterfaces] = [type, ...joins.type(type).interfaces].map((each) =>
      joins.type(each).fields.get(fetched[0]?.field.name ?? ''),
    );
    const declared = field?.declaration.namedType ?? '';
    const sharers = [field, ...ofInterfaces].flatMap((each) =>
      [...(each?.subgraphs ?? [])].map(([subgraph, { namedType }]) => [subgraph, namedType] as const),
    );
    const isLeftOut = (each: string): boolean =>
      places.some(({ types }) => !types.has(each)) &&
      sharers.some(([subgraph, named]) => !joins.possibleTypesIn(subgraph, named).has(each));
    const findTypes = (): string[] =>
      [...joins.type(declared).possibleTypes].filter(
        (each) =>
          cursors.every(({ step, set }) => joins.possibleTypesIn(step.subgraph, set.type).has(each)) &&
          !isLeftOut(each),
      );

    const own = joins.type(type).contexts.filter((name) => this.#contexts.has(name));
    const contexts = new Map([...level.contexts, ...own.map((name) => [name, frame] as const)]);
    frame.below.set(key, (below = this.#level(places, cursors, contexts, `${declared} ${sharers.join()}`, findTypes)));
    return below;
  }

  #idOf(object: object): number {
    if (!this.#ids.has(object)) this.#ids.set(object, this.#ids.size);
    return this.#ids.get(object) as number;
  }
}

function waitsFor(step: Step, earlier: Step): boolean {
  if (step.needs.includes(earlier)) return true;
  const awaited = new Set(step.needs);
  for (const { index, needs } of awaited) if (index > earlier.index) for (const need of needs) awaited.add(need);
  return awaited.has(earlier);
}

function isSameCall(field: FetchField, other: FetchField | Due): boolean {
  const directives = 'directives' in other ? other.directives : '';
  return field.name === other.name && field.arguments === other.arguments && field.directives === directives;
}

function fail({ index, subgraph }: Step, problem: string): never {
  throw new Error(`The plan is wrong: step ${index + 1}, to the subgraph "${subgraph}", ${problem}.`);
}
