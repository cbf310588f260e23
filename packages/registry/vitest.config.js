import { mergeConfig } from 'vitest/config';
import shared from '../../vitest.shared.js';

// The files share one embedded database, which takes seconds to start.
export default mergeConfig(shared, { test: { fileParallelism: false } });
