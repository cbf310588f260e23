import type { Schema } from '@apollo/federation-internals';
import { annotationsOf, type Annotation } from './annotations.js';

/** The fields that answer `node(id)`, each for the ids that start with its prefix. */
export function nodeLookupsIn(schema: Schema): Annotation<{ prefix: string }>[] {
  return annotationsOf(schema, 'https://braid.example/specs/node', 'nodeLookup');
}
