export { EXAMPLES, QUERY_TO_TRY } from './stack/examples.js';
export { startStack, type Stack, type StackOptions } from './stack/start-stack.js';
