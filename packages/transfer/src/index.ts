export type { RowCounts } from './backup/format.js';
export { writePrivateFile } from './backup/private-file.js';
export { writeExport, type Write } from './backup/write-export.js';
export { readyImport, type ImportOptions, type ImportResult } from './import-file.js';
export { openSource, type Source } from './read/source.js';
export { CREATED_AT_NAMES, UPDATED_AT_NAMES } from './transfer.js';
export type { Check, OnProgress, Place, Transfer } from './transfer.js';
