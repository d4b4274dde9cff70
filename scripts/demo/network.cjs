// Loaded into the demo's Tapline with `--require`. It stands in for the internet: `*.test` names resolve without DNS,
// and ports 80 and 443, which would need privileges, lead to the sample servers on loopback. Each step takes a moment.
const dns = require('node:dns');
const { Socket } = require('node:net');

/** @type {{ host: string, port: number, dnsMs: number, connectMs: number }[]} */
const sites = JSON.parse(process.env.TAPLINE_DEMO_SITES ?? '[]');
const addressOf = (site) => `127.0.80.${sites.indexOf(site) + 1}`;
const about = (ms) => ms * (0.8 + Math.random() * 0.4);

function answer(address, ms, options, callback) {
  setTimeout(() => (options.all ? callback(null, [{ address, family: 4 }]) : callback(null, address, 4)), about(ms));
}

const { lookup } = dns;
dns.lookup = (host, options, callback = options) => {
  if (!host.endsWith('.test')) return lookup(host, options, callback);
  const site = sites.find((one) => one.host === host);
  if (site) return answer(addressOf(site), site.dnsMs, options, callback);
  setTimeout(callback, about(40), Object.assign(new Error(`getaddrinfo ENOTFOUND ${host}`), { code: 'ENOTFOUND' }));
};

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...args) {
  // `net.connect` passes its arguments on as one array.
  const given = Array.isArray(args[0]) ? args[0] : args;
  const site = sites.find((one) => addressOf(one) === given[0]?.host);
  if (site) {
    const slowly = (_host, options, callback) => answer('127.0.0.1', site.connectMs, options, callback);
    given[0] = { ...given[0], host: 'localhost', port: site.port, lookup: slowly };
  }
  return connect.apply(this, args);
};
