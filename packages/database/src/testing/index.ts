export { createScratchDatabase, openTestDatabase } from './scratch-database.js';
export { testServerUrl } from './test-server.js';
