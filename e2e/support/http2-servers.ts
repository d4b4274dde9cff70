import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { trusted } from '../../certs/index.ts';
import { closedPort } from '../../src-main/traffic/proxy/testing/origins.ts';
import { apache, openFolder, runServer } from './client-servers.ts';
import { program } from './programs.ts';

const [nginx, nghttpd] = [program('nginx'), program('nghttpd')];

export const LARGE = Buffer.alloc(3_000_000, 'abcdefghijklmnopqrstuvw');

async function site() {
  const folder = openFolder();
  writeFileSync(join(folder, 'small'), 'small');
  writeFileSync(join(folder, 'large'), LARGE);
  return { folder, port: await closedPort(), ...trusted() };
}

/** Servers that each give `/small` and `/large` over HTTP/2 with TLS, and resolve with their port. */
export const HTTP2_SERVERS = [
  {
    name: 'nginx',
    missing: nginx.missing,
    async start() {
      const { folder, port, keyFile, certFile } = await site();
      const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
        (kind) => `${kind}_temp_path ${folder}/${kind};`,
      );
      writeFileSync(
        join(folder, 'conf'),
        `daemon off; master_process off; pid ${folder}/pid; events {}
        http { access_log off; default_type text/plain; ${temporary.join(' ')}
          server { listen 127.0.0.1:${port} ssl http2; root ${folder}; ssl_certificate ${certFile}; ssl_certificate_key ${keyFile}; }
        }`,
      );
      return runServer(nginx.path, ['-e', 'stderr', '-c', join(folder, 'conf')], port);
    },
  },
  {
    name: 'Apache',
    missing: apache.missing,
    async start() {
      const { folder, port, keyFile, certFile } = await site();
      const modules = ['mpm_event', 'authz_core', 'ssl', 'http2'];
      const lines = [
        ...modules.map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`),
        ...(process.getuid?.() === 0 ? ['User www-data', 'Group www-data'] : []),
        `ServerName localhost\nListen 127.0.0.1:${port}\nStartServers 1\nProtocols h2 http/1.1`,
        `DefaultRuntimeDir ${folder}\nPidFile ${folder}/pid\nErrorLog ${folder}/log\nDocumentRoot ${folder}`,
        `SSLEngine on\nSSLCertificateFile ${certFile}\nSSLCertificateKeyFile ${keyFile}`,
      ];
      writeFileSync(join(folder, 'conf'), lines.join('\n'));
      return runServer(apache.path, ['-d', folder, '-f', 'conf', '-DFOREGROUND'], port);
    },
  },
  {
    name: 'nghttpd',
    missing: nghttpd.missing,
    async start() {
      const { folder, port, keyFile, certFile } = await site();
      // Padding, an empty HPACK table, small windows, few streams and trailers, which the others do not use.
      const odd = ['--padding=40', '--header-table-size=0', '--window-bits=12', '-m', '4', '--trailer=sum: 7'];
      return runServer(nghttpd.path, ['-a', '127.0.0.1', '-d', folder, ...odd, String(port), keyFile, certFile], port);
    },
  },
];
