import { spawn } from 'node:child_process';
import { chmodSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { trusted } from '../../certs/index.ts';
import { findProgram } from '../../e2e/support/programs.ts';
import { freePort, type Running, whenListening } from './processes.ts';

export const FILES = { small: 1024, medium: 16 * 1024 ** 2, large: 128 * 1024 ** 2, huge: 2 * 1024 ** 3 };

export interface Nginx extends Running {
  /** Speaks HTTP/1.1 and HTTP/2 over TLS, and serves each of `FILES` under its name. */
  port: number;
}

export async function startNginx(folder: string): Promise<Nginx> {
  const nginx = findProgram('nginx');
  if (!nginx) throw new Error('This benchmark needs nginx.');
  const port = await freePort();
  const { keyFile, certFile } = trusted();
  chmodSync(folder, 0o755);
  for (const [name, size] of Object.entries(FILES)) {
    writeFileSync(join(folder, name), 'x'.repeat(FILES.small));
    truncateSync(join(folder, name), size);
  }
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (name) => `${name}_temp_path "${folder}/${name}";`,
  );
  writeFileSync(
    join(folder, 'nginx.conf'),
    `daemon off; worker_processes 1; pid "${folder}/nginx.pid"; error_log stderr;
    events { worker_connections 4096; }
    http {
      access_log off; keepalive_requests 100000000; open_file_cache max=10; ${temporary.join(' ')}
      server {
        listen 127.0.0.1:${port} ssl http2; root "${folder}";
        ssl_protocols TLSv1.3; ssl_ecdh_curve X25519; ssl_certificate "${certFile}"; ssl_certificate_key "${keyFile}";
      }
    }`,
  );
  return whenListening(
    spawn(nginx, ['-e', 'stderr', '-c', join(folder, 'nginx.conf')], { stdio: ['ignore', 'ignore', 'inherit'] }),
    port,
  );
}
