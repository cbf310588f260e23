import { expect, it } from 'vitest';
import { progressLine } from '../src/build.js';

it("names each package as its build starts, keeps errors, and drops turbo's routine lines", () => {
  const output = [
    '   • Running build in 17 packages',
    '@braid/runtime:build: cache hit, suppressing logs 0fd3f37efec4f2e0',
    '@braid/kit:build: cache miss, executing 19ebc24d6b251c86',
    '@braid/kit:build: ',
    '@braid/kit:build: > @braid/kit@0.1.0 build',
    '@braid/kit:types: cache miss, executing 29ebc24d6b251c86',
    '@braid/kit:build: ✘ [ERROR] Unexpected "}"',
    ' Tasks:    1 successful, 2 total',
    'Failed:    @braid/kit#build',
  ];
  expect(output.map(progressLine).filter(Boolean)).toEqual([
    'Building @braid/kit',
    'Writing the types of @braid/kit',
    '@braid/kit:build: ✘ [ERROR] Unexpected "}"',
    'Failed:    @braid/kit#build',
  ]);
});
