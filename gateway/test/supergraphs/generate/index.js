// Makes the subgraphs of one seed: a schema, a split of it, and then the directives that teams add over time.
import { Random } from '../random.js';
import { Dependencies, fieldsSelectedBy } from './dependencies.js';
import { printSubgraph } from './print.js';
import { isAbstract, possibleTypes, Schema } from './schema.js';
import { Split } from './split.js';

/** Whether each `@override` label is on. With `percent(50)` either subgraph may answer. */
export const OVERRIDE_LABELS = new Map([
  ['percent(100)', true],
  ['percent(0)', false],
  ['percent(50)', undefined],
  ['launched', true],
  ['planned', false],
]);

export function generateGraph(seed) {
  const random = new Random(`graph ${seed}`);
  const features = new Set();
  const schema = new Schema(random, features);
  const split = new Split(schema, random);
  const dependencies = new Dependencies(split, random, features);

  const scopes = random.chance(0.35) ? random.times(1, 2, (index) => dependencies.addScopedEntity(index)) : [];
  if (random.chance(0.6)) random.times(1, 4, () => addOverride(split, random, features));
  if (random.chance(0.9)) dependencies.addRequires();
  if (random.chance(0.75)) dependencies.addProvides();
  for (const scope of scopes) if (scope) dependencies.addContextFields(scope);

  const fields = schema.types.filter((type) => !isAbstract(type)).flatMap((type) => [...type.fields.values()]);
  markInputs(fields);
  varyFieldTypes(split, fields, random, features);
  makeStubs(split, random, features);
  if (random.chance(0.5)) hideFields(split, fields, random, features);
  for (const field of fields) if (field.target) field.runtimeTypes = runtimeTypesOf(split, field);
  if (random.chance(0.6)) injectErrors(fields, random, features);
  for (const field of fields) field.seesMutations = !field.target && random.chance(0.3);
  noteSplit(split, fields, features);

  for (const subgraph of split.subgraphs) subgraph.sdl = printSubgraph(split, subgraph, random);
  return { seed, features, subgraphs: split.subgraphs, types: new Map(schema.types.map((type) => [type.name, type])) };
}

function addOverride(split, random, features) {
  const fields = split.schema.ofKind('root', 'entity').flatMap((type) => [...type.fields.values()]);
  const movable = fields.filter((field) => !field.identify && !field.isOverridden && field.target?.kind !== 'spread');
  const inherited = movable.filter(({ isInherited }) => isInherited);
  const field = random.pick(inherited.length > 0 && random.chance(0.35) ? inherited : movable);
  const owners = split.ownersOf(field);
  const to = random.pick(split.candidatesFor(field).filter((each) => !each.isFederation1 && !owners.includes(each)));
  if (!to || (field.parent.entityInterface && owners.some(({ hasInterfaceObject }) => hasInterfaceObject))) return;

  const from = random.pick(owners);
  const label = random.chance(0.55) ? random.pick([...OVERRIDE_LABELS.keys()]) : undefined;
  const isOn = label ? OVERRIDE_LABELS.get(label) : true;
  field.isOverridden = true;
  Object.assign(split.placementIn(from, field), { isOverridden: true, isRetired: isOn === true });
  split.place(to, field, { override: { from: from.name, label }, isRetired: isOn === false });
  split.completeImplementations();
  features.add(label ? '@override, progressive' : '@override');
  if (field.isInherited) features.add('@override on a field of an interface');
}

export function inputsOf({ parent, requires = [], contexts = [] }) {
  return [...fieldsSelectedBy(parent, requires), ...contexts.flatMap(({ paths }) => [...paths.values()].flat())];
}

function markInputs(fields) {
  for (const input of fields.flatMap(inputsOf)) input.isInput = true;
}

/** One owner of a shareable field promises more than the others: that it is never null, or is of one member type. */
function varyFieldTypes(split, fields, random, features) {
  for (const field of fields) {
    const owners = split.ownersOf(field);
    if (owners.length < 2 || field.isInherited || field.isOverridden || field.requires || field.identify) continue;
    const subgraph = random.pick(owners);
    const placement = split.placementIn(subgraph, field);
    const isSelected = field.isInput || field.isProvided || placement.provides;
    const canNarrow = field.target && isAbstract(field.target) && field.target !== split.schema.entityInterface;
    if (canNarrow && !isSelected && random.chance(0.25)) {
      placement.target = field.target.members[0];
      features.add('a field type that differs by subgraph');
    } else if (!field.nonNull && random.chance(0.2)) {
      placement.nonNull = field.isNeverNull = true;
      features.add('nullability that differs by subgraph');
    }
  }
}

/** A subgraph that adds nothing of its own to an entity need not resolve it, or even give it a key. */
function makeStubs(split, random, features) {
  for (const subgraph of split.subgraphs.filter(({ isFederation1 }) => !isFederation1)) {
    for (const declaration of subgraph.types.values()) {
      const { type, keys, fields, isBridge, isInterfaceObject } = declaration;
      const isOnBridge = (field) => split.ownersOf(field).some(({ types }) => types.get(type)?.isBridge);
      const addsNothing = [...fields.values()].every(
        ({ field, external, requires }) =>
          external || (!requires && !field.isOverridden && isOnBridge(field) && field.target?.kind !== 'spread'),
      );
      if (keys.length === 0 || isBridge || !addsNothing || !random.chance(isInterfaceObject ? 0.2 : 0.6)) continue;
      if (isInterfaceObject && fields.size > 1) continue;
      for (const key of keys) key.resolvable = false;
      declaration.omitsKeys = !isInterfaceObject && random.chance(0.25);
      features.add(declaration.omitsKeys ? 'an entity with no key in one subgraph' : 'an unresolvable stub');
    }
  }
}

function hideFields(split, fields, random, features) {
  for (const field of fields) {
    const isLastLeaf = [...field.parent.fields.values()].every(
      (each) => each === field || each.target || each.isHidden,
    );
    if (field.isInherited || isLastLeaf || !random.chance(field.identify || field.isInput ? 0.25 : 0.03)) continue;
    const owner = split.ownersOf(field).find(({ isFederation1 }) => !isFederation1);
    if (!owner) continue;
    split.placementIn(owner, field).inaccessible = field.isHidden = true;
    features.add('@inaccessible');
    if (field.identify || field.isInput) features.add('@inaccessible on a key or an input');
  }
}

/** A shareable field has one value, so its type is one that every subgraph which answers for it can return. */
function runtimeTypesOf(split, field) {
  return possibleTypes(field.target).filter((type) =>
    split.subgraphs.every((subgraph) => {
      const placement = split.placementIn(subgraph, field);
      if (!placement || (placement.external && !placement.isProvided)) return true;
      return split.runtimeTypesIn(subgraph, placement.target ?? field.target).includes(type);
    }),
  );
}

/**
 * Chooses the fields that fail for some objects. A field whose input fails, fails too. An error in a non-null field
 * costs a subgraph's whole object, so it is kept away from where that loses more than a single schema would: below a
 * key or an input, and below a field that only some subgraphs call non-null.
 */
function injectErrors(fields, random, features) {
  const reliable = new Set(fields.filter((field) => field.identify || field.isNeverNull));
  for (const field of fields) {
    if (field.contexts || (field.requires && field.nonNull) || (field.isInput && field.nonNull)) reliable.add(field);
  }
  // A loop over a set also visits what is added to it on the way.
  for (const field of reliable) for (const input of inputsOf(field)) reliable.add(input);

  const guarded = fields.filter((field) => field.identify || field.isInput || field.isNeverNull);
  const neverLost = new Set(guarded.flatMap(({ runtimeTypes = [] }) => runtimeTypes));
  for (const type of neverLost) {
    for (const { nonNull, runtimeTypes = [] } of type.fields.values()) {
      if (nonNull) for (const below of runtimeTypes) neverLost.add(below);
    }
  }

  for (const field of fields) {
    if (reliable.has(field) || (field.nonNull && neverLost.has(field.parent))) continue;
    field.canFail = random.chance(field.nonNull ? 0.3 : 0.12);
    if (!field.canFail) continue;
    features.add(field.nonNull ? 'an error in a non-null field' : 'an error in a nullable field');
    if (field.isInput) features.add('an error in a required input');
  }
}

function noteSplit(split, fields, features) {
  const note = (feature, occurs) => occurs && features.add(feature);
  for (const type of split.schema.types) {
    const declarations = split.subgraphs.flatMap(({ types }) => types.get(type) ?? []);
    const keys = declarations.flatMap(({ keys }) => keys.map(({ selections }) => selections));
    const lacksKeyOf = (from, to) =>
      to.keys.every(({ selections }) => selections.some(({ name }) => from.fields.get(name)?.external !== false));
    const hops = declarations.some((from) => declarations.some((to) => to.keys[0]?.resolvable && lacksKeyOf(from, to)));
    const differs = declarations.some(({ members }) => members.size > 0 && members.size < type.members.length);
    note(
      'a compound key',
      keys.some((key) => key.length > 1),
    );
    note(
      'a nested key',
      keys.flat().some(({ selections }) => selections),
    );
    note('keys that differ by subgraph', declarations.length > 1 && new Set(keys).size > 1);
    note('a hop through a third subgraph', hops);
    note(`${type.kind}s that differ by subgraph`, differs);
    note(
      '@interfaceObject',
      declarations.some(({ isInterfaceObject }) => isInterfaceObject),
    );
    note('a value type spread over subgraphs', type.kind === 'spread' && declarations.length > 1);
  }
  for (const field of fields.filter(({ identify }) => !identify)) {
    const { parent, name, isInherited } = field;
    const isShared = !field.isOverridden && split.ownersOf(field).length > 1;
    note(parent.kind === 'root' ? `@shareable on ${parent.name}` : '@shareable', isShared);
    note(
      'one field name on unrelated types',
      !isInherited && fields.some((other) => other !== field && other.name === name),
    );
  }
  note(
    'a Federation 1 subgraph',
    split.subgraphs.some(({ isFederation1 }) => isFederation1),
  );
}
