// The gateway defines its own command, since its image runs it without this package.
export { runGatewayCommand as run } from '@braid/gateway';
