import { expect, it } from 'vitest';
import { parseNatsUrls } from '../src/jetstream/connect-options.js';

it.each([
  ['nats://a:4222, nats://b_2:4223', { servers: ['a:4222', 'b_2:4223'] }],
  ['tls://ada:p%40ss@a:4222', { servers: ['a:4222'], tls: {}, user: 'ada', pass: 'p@ss' }],
  ['nats://secret@a', { servers: ['a'], token: 'secret' }],
])('reads %s', (list, options) => {
  expect(parseNatsUrls(list)).toEqual(options);
});

it.each(['a:4222', 'http://a', 'nats://'])('refuses %s', (list) => {
  expect(() => parseNatsUrls(list)).toThrow('The NATS URL must look like nats://host:4222');
});
