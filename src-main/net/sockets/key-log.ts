import { appendFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { isAbsolute } from 'node:path';
import type { TLSSocket } from 'node:tls';
import type { Handlers } from '../../../src-shared/api/call.ts';
import type { keyLogApi } from '../../../src-shared/api/client.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { fileError } from '../../base/files/file-error.ts';

/** Appends a socket's TLS secrets to the file that Wireshark reads, if the settings or `SSLKEYLOGFILE` name one. */
export function createKeyLog(core: Core): (socket: TLSSocket) => void {
  let warnedOf: string | undefined;
  return (socket) => {
    const path = core.settings.proxy.keyLogFile || process.env.SSLKEYLOGFILE;
    if (!path) return;
    socket.on('keylog', (line) => {
      try {
        appendFileSync(path, line, { mode: 0o600 });
      } catch (error) {
        if (warnedOf !== path) core.notify('warning', fileError('write the TLS key log', path, error).message);
        warnedOf = path;
      }
    });
  };
}

export const keyLogHandlers = (core: Core): Handlers<typeof keyLogApi> => ({
  'keyLog.start': ({ path: typed }) => {
    const path = typed.replace(/^~(?=[\\/])/, homedir);
    if (!isAbsolute(path)) throw new UserError('Give the whole path of the file.');
    try {
      appendFileSync(path, '', { mode: 0o600 });
    } catch (error) {
      throw fileError('write', path, error);
    }
    core.updateSettings({ proxy: { keyLogFile: path } });
  },
});
