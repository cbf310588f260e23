export { QUERY_TO_TRY } from './stack/examples.js';
