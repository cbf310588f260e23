// The ids and events that this service shares with others. No service imports another, so each declares what it uses.
import { defineEvent } from '@braid/events';
import { idKind, ROLES } from '@braid/kit';
import { z } from 'zod';

const id = z.string().min(1);

export const userIds = idKind('user_');

export const userDeleted = defineEvent('user.deleted', 1, z.object({ userId: id }));

/** An account's whole standing after a change. Of two events or tokens, the one with the higher version is right. */
export const standingChanged = defineEvent(
  'user.standing_changed',
  1,
  z.object({ userId: id, role: z.enum(ROLES), suspended: z.boolean(), version: z.int().nonnegative() }),
);

/** The events that this service publishes. A test checks other services' declarations against them. */
export const published = [userDeleted, standingChanged];
