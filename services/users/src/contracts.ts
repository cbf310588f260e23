// The ids and events that this service shares with others. No service imports another, so each declares what it uses.
import { defineEvent } from '@braid/events';
import { idKind } from '@braid/kit';
import { z } from 'zod';

const id = z.string().min(1);

export const userIds = idKind('user_');

export const userDeleted = defineEvent('user.deleted', 1, z.object({ userId: id }));

/** The events that this service publishes. A test checks other services' declarations against them. */
export const published = [userDeleted];
