import { runProgram } from '@braid/runtime';
import { runGatewayCommand } from './command.js';

await runProgram(() => runGatewayCommand(process.argv.slice(2)));
