import type { Command } from 'commander';
import { analyzeCommand } from './analyze.ts';
import { convertCommand } from './convert.ts';
import { doctorCommand } from './doctor.ts';
import { listCommand } from './list.ts';
import { mcpCommand } from './mcp.ts';
import { clearCommand } from './remote/clear.ts';
import { rulesCommand } from './remote/rules.ts';
import { showCommand } from './remote/show.ts';
import { tailCommand } from './remote/tail.ts';
import { waitCommand } from './remote/wait.ts';
import { replayCommand } from './replay/command.ts';
import { runCommand } from './run.ts';
import { sendCommand } from './send/command.ts';
import { serveCommand } from './serve.ts';

/** Every command, in the order of the help. Each loads the engine in its action, so that `--help` is quick. */
export const COMMANDS: (() => Command)[] = [
  serveCommand,
  runCommand,
  sendCommand,
  replayCommand,
  convertCommand,
  listCommand,
  showCommand,
  tailCommand,
  waitCommand,
  rulesCommand,
  clearCommand,
  analyzeCommand,
  mcpCommand,
  doctorCommand,
];
