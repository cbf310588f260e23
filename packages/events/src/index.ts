export { readBacklog, type Backlog } from './backlog.js';
export type { Bus } from './bus.js';
export { defineEvent, readEvent, type Envelope, type EventKind } from './event.js';
export { handle, startInbox, type EventHandler, type Inbox, type Progress } from './inbox.js';
export { eventMigrations } from './migrations.js';
export { readNatsSettings, type NatsCredentials, type NatsSettings } from './nats-settings.js';
export { openBus, type BusOptions } from './open-bus.js';
export { startOutbox, transactWithEvents, type Emit, type Outbox } from './outbox.js';
export { backoffMs, startWorker, type Worker } from './worker.js';

export * from './deprecated.js';
