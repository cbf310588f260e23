// The gateway parses its own flags, since its image runs it without this package.
export { runGatewayCommand as run } from '@braid/gateway';
