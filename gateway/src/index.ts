export { runGatewayCommand } from './command.js';
export { loadConfig, type ConfigSources } from './config/load.js';
export type { GatewayConfig, GatewayConfigInput } from './config/schema.js';
export { startGateway, type GatewayOptions, type RunningGateway } from './start.js';
export type { SupergraphSource } from './supergraph/source.js';
export { explainOperation } from './server/explain.js';
export type { OperationUsage, UsageReport } from './supergraph/registry-client.js';
export { loadSupergraph } from './supergraph/supergraph.js';
