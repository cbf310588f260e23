import { composeFile } from '@braid/composition';
import { defineCommand } from '@braid/runtime';

export const runCompose = defineCommand(
  {
    name: 'compose',
    about: "Composes the subgraphs that a supergraph.yaml in Rover's format names, and prints the supergraph.",
    operands: ['SUPERGRAPH_YAML'],
    flags: { output: { value: 'FILE', help: 'Write here instead, in one step and only on success' } },
  },
  ({ SUPERGRAPH_YAML, output }) => composeFile(SUPERGRAPH_YAML, output),
);
