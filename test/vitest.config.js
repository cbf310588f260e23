import { mergeConfig } from 'vitest/config';
import shared from '../vitest.shared.js';

// These tests mostly wait for processes of their own, so even two cores have room for two files at once.
export default mergeConfig(shared, { test: { maxWorkers: 2 } });
