export { dropNamespace } from './drop-namespace.js';
