import { mergeConfig } from 'vitest/config';
import shared from '../../vitest.shared.js';

// One process for all files, so that they share the embedded database, which takes seconds to start.
export default mergeConfig(shared, { test: { fileParallelism: false } });
