import type { Command } from 'commander';
import { dataDirOf } from '../../../base/files/data-dir.ts';
import type { ApiConnection } from '../../library/remote/connection.ts';
import { port } from '../engine-flags.ts';
import { warn } from '../terminal.ts';

/** The flags that say which running Tapline a command is for. */
export interface TargetFlags {
  dataDir?: string;
  port?: number;
}

export function withTarget(command: Command): Command {
  return command
    .option('--data-dir <folder>', "the running Tapline's data folder (default: $TAPLINE_DATA_DIR, or the usual place)")
    .option('--port <n>', "its proxy's port, where several run on one folder (default: the newest)", port);
}

/** Connects to the Tapline that the flags name, and says which it is if there was a choice. */
export async function reach(flags: TargetFlags): Promise<ApiConnection> {
  const { findRunning, proxyPortOf } = await import('../../library/remote/find.ts');
  // For `serve` and `run`, port 0 means any.
  const { connection, status, others } = await findRunning(dataDirOf(flags.dataDir), flags.port || undefined);
  const ports = others.flatMap((other) => proxyPortOf(other) ?? []).join(' or ');
  if (others.length > 0) {
    const choice = ports && ` For another, add --port ${ports}.`;
    warn(`${others.length + 1} Taplines run on this data folder. This is the newest, process ${status.pid}.${choice}`);
  }
  if (!status.recording) warn('Recording is paused in Tapline, so no new traffic shows.');
  return connection;
}
