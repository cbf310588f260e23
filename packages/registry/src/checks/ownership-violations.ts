import type { FieldOwnership, Override } from '../graph/ownership.js';
import type { DetectedChange } from './api-changes.js';
import type { Routing } from './routing-changes.js';

/**
 * Lists what a change by `team` does to fields or URLs that the team does not own. These need the admin token, because
 * they could route another subgraph's requests to this team.
 */
export function findOwnershipViolations(
  team: string,
  before: Routing,
  after: Routing,
  changes: readonly DetectedChange[],
): string[] {
  const found: string[] = [];
  const urlIn = ({ subgraphs }: Routing) => subgraphs.find(({ name }) => name === team)?.url;
  if (urlIn(before) !== undefined && urlIn(before) !== urlIn(after))
    found.push(`It changes the routing URL of ${team}.`);

  for (const [coordinate, now] of after.ownership) {
    const was = before.ownership.get(coordinate);
    const override = newOverride(team, was, now);
    const others = newlySharedWith(team, was, now);
    if (override) found.push(`It takes over ${coordinate} from ${override.from}.`);
    else if (others.length > 0) found.push(`It shares ${coordinate} with ${others.join(' and ')}.`);
  }

  // A subgraph can hide a shared field from everyone with @inaccessible, or make it nullable for everyone.
  for (const { coordinate } of changes.filter(({ severity }) => severity === 'breaking')) {
    const others = otherOwners(coordinate, team, after);
    if (others.length > 0) found.push(`It breaks ${coordinate}, which is also in ${others.join(' and ')}.`);
  }
  return [...new Set(found)];
}

/**
 * An `@override` counts even if the other subgraph lacks the field, because it takes effect once that field is added.
 */
function newOverride(team: string, was: FieldOwnership | undefined, now: FieldOwnership): Override | undefined {
  const own = (owned: FieldOwnership | undefined) => owned?.overrides.find(({ by }) => by === team);
  const override = own(now);
  return override?.from === own(was)?.from && override?.label === own(was)?.label ? undefined : override;
}

function newlySharedWith(team: string, was: FieldOwnership | undefined, now: FieldOwnership): string[] {
  // A field of a type without a key is only ever asked of the subgraph that returned the object.
  if (!now.owners.includes(team) || !now.isRouted) return [];
  const hadIt = was?.owners.includes(team) && (was.isRouted || !now.keyIn.includes(team));
  // Extending an entity means declaring its key.
  if (hadIt || now.keyIn.some((subgraph) => subgraph !== team)) return [];
  return now.owners.filter((owner) => owner !== team);
}

function otherOwners(coordinate: string, team: string, { ownership }: Routing): string[] {
  const member = coordinate.replace(/\(.*/, '');
  const held = [...ownership].filter(([each]) => each === member || each.startsWith(`${member}.`));
  return [...new Set(held.flatMap(([, { owners }]) => owners))].filter((owner) => owner !== team);
}
