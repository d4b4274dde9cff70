// Tapline loads this into Node programs through NODE_OPTIONS, since Node's own clients ignore proxy variables.
// It replaces no agent or dispatcher. It only dials the proxy in place of the origin, and asks there for a tunnel.
const { subscribe } = require('node:diagnostics_channel');
const { readFileSync } = require('node:fs');
const http = require('node:http');
const https = require('node:https');
const net = require('node:net');
const tls = require('node:tls');

const INSTALLED = Symbol.for('tapline.preload');
const PROXY_HOST = '127.0.0.1';
const connectTcp = net.Socket.prototype.connect;
const connectTls = tls.connect;

/** True while an HTTP client opens its socket. Other sockets, such as a database's, are left alone. */
let forHttp = false;

/** Tapline's port, unless the program has pointed the proxy variables elsewhere or removed them. */
function proxyPort() {
  const { TAPLINE_PROXY: url, https_proxy: lower, HTTPS_PROXY: upper } = process.env;
  return url && (lower ?? upper) === url ? Number(url.slice(url.lastIndexOf(':') + 1)) : undefined;
}

function isBypassed(host, port) {
  const entries = (process.env.no_proxy ?? process.env.NO_PROXY ?? '').toLowerCase().split(/[\s,]+/);
  return entries.some((entry) => {
    const suffix = `.${entry.replace(/^\*?\./, '')}`;
    return entry === '*' || (entry && [`.${host}`, `.${host}:${port}`].some((name) => name.endsWith(suffix)));
  });
}

/** The `host:port` to ask Tapline for, or nothing where the program has chosen its own way there. */
function targetOf({ host: given, port, path, socket, lookup, localAddress }) {
  const host = String(given || 'localhost').toLowerCase();
  if (!proxyPort() || !Number(port) || path || socket || lookup || localAddress) return undefined;
  if (!/^[\w.:-]+$/.test(host) || isBypassed(host, port)) return undefined;
  if (Number(port) === proxyPort() && (host === PROXY_HOST || host === 'localhost')) return undefined;
  return `${host.includes(':') ? `[${host}]` : host}:${Number(port)}`;
}

/** Tapline sends no reply to this CONNECT, so the socket can be used at once, as if it were the origin's. */
function openTunnel(socket, target, mode, callback) {
  connectTcp.call(socket, { host: PROXY_HOST, port: proxyPort() }, callback);
  socket.write(
    `CONNECT ${target} HTTP/1.1\r\nUser-Agent: node/${process.versions.node}\r\nTapline-Preload: ${mode}\r\n\r\n`,
  );
  return socket;
}

/** What Tapline may do with a TLS connection that has these options. */
function modeOf({ cert, pfx, secureContext, checkServerIdentity, ca, rejectUnauthorized }) {
  const pins = checkServerIdentity && checkServerIdentity !== tls.checkServerIdentity;
  if (cert || pfx || secureContext || pins) return 'pass';
  return ca || rejectUnauthorized === false || process.env.NODE_TLS_REJECT_UNAUTHORIZED === '0'
    ? 'own-trust'
    : 'decrypt';
}

/** A `ca` option replaces Node's roots, and Tapline's CA with them. */
function withTaplineCa(ca) {
  try {
    return ca && [...[ca].flat(), readFileSync(process.env.NODE_EXTRA_CA_CERTS)];
  } catch {
    return ca;
  }
}

function install() {
  for (const { prototype } of [http.Agent, https.Agent]) {
    const { createConnection } = prototype;
    prototype.createConnection = function (...args) {
      forHttp = true;
      try {
        return createConnection.apply(this, args);
      } finally {
        forHttp = false;
      }
    };
  }
  // Every copy of undici, the one behind `fetch` too, publishes this just before it opens a socket.
  subscribe('undici:client:beforeConnect', () => {
    forHttp = true;
    process.nextTick(() => {
      forHttp = false;
    });
  });

  net.Socket.prototype.connect = function (...args) {
    // `net.connect` passes its arguments in one array.
    const [options, callback] = Array.isArray(args[0]) ? args[0] : args;
    const target = forHttp && !this.encrypted && options && typeof options === 'object' && targetOf(options);
    forHttp = false;
    return target ? openTunnel(this, target, 'decrypt', callback) : connectTcp.apply(this, args);
  };

  tls.connect = (...args) => {
    // Its forms are (options), (port, options) and (port, host, options), each with an optional callback.
    const [port, host] = args.filter((arg) => typeof arg === 'string' || typeof arg === 'number');
    const options = { port, host, ...args.find((arg) => typeof arg === 'object') };
    const callback = args.find((arg) => typeof arg === 'function');
    const offersHttp2 = Array.isArray(options.ALPNProtocols) && options.ALPNProtocols.includes('h2');
    const target = (forHttp || offersHttp2) && targetOf(options);
    forHttp = false;
    if (!target) return connectTls(...args);
    const mode = modeOf(options);
    const socket = openTunnel(new net.Socket(), target, mode);
    const secured = connectTls(
      { ...options, socket, ca: mode === 'pass' ? options.ca : withTaplineCa(options.ca) },
      callback,
    );
    // Node applies this option only to a socket that it opens itself.
    return options.timeout ? secured.setTimeout(options.timeout) : secured;
  };
}

// Node before 18.7 has no `subscribe`, and is left as it is.
if (subscribe && !globalThis[INSTALLED]) {
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  install();
}
