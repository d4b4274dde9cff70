/**
 * The functions that a PAC file may call, as source for its sandbox. They run inside it, under its limits, and reach
 * out only through `dnsResolveEx` and `myIpAddressEx`. The `Ex` functions are Microsoft's, which know IPv6.
 */
export const PAC_FUNCTIONS = String.raw`
function alert() {}
function isPlainHostName(host) { return !/[.:]/.test(host); }
function dnsDomainIs(host, domain) { return String(host).endsWith(domain); }
function dnsDomainLevels(host) { return host.split('.').length - 1; }
function localHostOrDomainIs(host, full) { return host === full || full.startsWith(host + '.'); }
function dnsResolve(host) { return dnsResolveEx(host).split(';').find((each) => each && !each.includes(':')) ?? null; }
function myIpAddress() { return myIpAddressEx().split(';').find((each) => each && !each.includes(':')) ?? '127.0.0.1'; }
function getClientVersion() { return '1.0'; }
function isResolvableEx(host) { return dnsResolveEx(host) !== ''; }
function isResolvable(host) { return dnsResolve(host) !== null; }
function convert_addr(address) { return address.split('.').reduce((sum, byte) => (sum << 8) | (byte & 255), 0); }

function isInNet(host, network, mask) {
  const address = host && dnsResolve(host);
  return Boolean(address) && ((convert_addr(address) ^ convert_addr(network)) & convert_addr(mask)) === 0;
}

// As in browsers, brackets and parentheses keep the meaning that they have in a regular expression.
function shExpMatch(text, pattern) {
  const source = pattern.replace(/\./g, '\\.').replace(/\?/g, '.').replace(/\*+/g, '.*');
  return new RegExp('^' + source + '$').test(text);
}

{
  // An address as a string of 32 or 128 binary digits.
  const bitsOf = (address) => {
    const digits = (parts, radix, width) => parts.map((part) => parseInt(part, radix).toString(2).padStart(width, '0')).join('');
    const half = (text) => text.split(':').filter(Boolean).map((part) => (part.includes('.') ? digits(part.split('.'), 10, 8) : digits([part], 16, 16))).join('');
    const [head, tail] = address.trim().replace(/%.*/, '').split('::').map(half);
    return tail === undefined ? head : head.padEnd(128 - tail.length, '0') + tail;
  };

  globalThis.isInNetEx = (host, prefixes) => {
    const addresses = String(host).split(';').flatMap((each) => dnsResolveEx(each).split(';')).filter(Boolean).map(bitsOf);
    return String(prefixes).split(';').some((prefix) => {
      const [network, length] = prefix.split('/');
      const bits = bitsOf(network);
      return addresses.some((address) => address.length === bits.length && address.startsWith(bits.slice(0, length)));
    });
  };

  globalThis.sortIpAddressList = (list) =>
    list.split(';').map((each) => [bitsOf(each), each.trim()])
      .sort(([a], [b]) => b.length - a.length || (a < b ? -1 : 1)).map(([, each]) => each).join(';');
}

{
  const DAYS = ['SUN', 'MON', 'TUE', 'WED', 'THU', 'FRI', 'SAT'];
  const MONTHS = ['JAN', 'FEB', 'MAR', 'APR', 'MAY', 'JUN', 'JUL', 'AUG', 'SEP', 'OCT', 'NOV', 'DEC'];
  // A range whose end comes before its start wraps around.
  const within = (now, from, to) => (from <= to ? from <= now && now <= to : from <= now || now <= to);
  // Takes a final "GMT" from the arguments, and gives a date whose UTC fields are the time that was meant.
  const clock = (args) => {
    const now = new Date();
    return args[args.length - 1] === 'GMT' && args.pop() ? now : new Date(now - now.getTimezoneOffset() * 60000);
  };
  const halves = (args) => (args.length % 2 ? [args, args] : [args.slice(0, args.length / 2), args.slice(args.length / 2)]);

  globalThis.weekdayRange = (...args) => {
    const today = clock(args).getUTCDay();
    const [from, to] = halves(args).map(([day]) => DAYS.indexOf(day));
    return from >= 0 && to >= 0 && within(today, from, to);
  };

  globalThis.timeRange = (...args) => {
    const now = clock(args);
    const [from, to] = halves(args);
    const rank = (parts) => parts.slice(0, from.length).reduce((sum, part) => sum * 60 + Number(part), 0);
    return within(rank([now.getUTCHours(), now.getUTCMinutes(), now.getUTCSeconds()]), rank(from), rank(to));
  };

  globalThis.dateRange = (...args) => {
    const now = clock(args);
    const fieldOf = (part) => (MONTHS.includes(part) ? 'month' : part > 31 ? 'year' : 'day');
    const today = { day: now.getUTCDate(), month: MONTHS[now.getUTCMonth()], year: now.getUTCFullYear() };
    const weigh = (part) => ({ day: Number(part), month: MONTHS.indexOf(part) * 32, year: part * 400 })[fieldOf(part)];
    const rank = (parts) => parts.reduce((sum, part) => sum + weigh(part), 0);
    const [from, to] = args.length === 2 && fieldOf(args[0]) !== fieldOf(args[1]) ? [args, args] : halves(args);
    return within(rank(from.map((part) => today[fieldOf(part)])), rank(from), rank(to));
  };
}
`;
