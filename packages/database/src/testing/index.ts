export { createScratchDatabase, openTestDatabase, prepareDataFolder } from './scratch-database.js';
export { testServerUrl } from './test-server.js';
