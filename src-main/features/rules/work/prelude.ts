/**
 * Runs inside QuickJS before a user's script. It sets up the globals, and gives a function that calls the hook and
 * resolves with the outcome as JSON.
 */
export const PRELUDE = `(print, recode, patch, argument) => {
  const { parse, stringify } = JSON;
  const { hook, input, kept } = parse(argument);
  /** What the script did that has no effect, a clause each. */
  const ignored = [];

  class HeaderList {
    #pairs;
    constructor(given = []) {
      const pairs = given[Symbol.iterator] ? [...given] : Object.entries(given);
      this.#pairs = pairs.flatMap(([name, value]) => [value].flat().map((one) => [String(name), String(one)]));
    }
    #named = (name) => (pair) => pair[0].toLowerCase() === String(name).toLowerCase();
    getAll(name) { return this.#pairs.filter(this.#named(name)).map((pair) => pair[1]); }
    has(name) { return this.#pairs.some(this.#named(name)); }
    get(name) { return this.has(name) ? this.getAll(name).join(', ') : null; }
    append(name, value) { this.#pairs.push([String(name), String(value)]); }
    delete(name) { this.#pairs = this.#pairs.filter((pair) => !this.#named(name)(pair)); }
    set(name, value) {
      const at = this.#pairs.findIndex(this.#named(name));
      if (at < 0) return this.append(name, value);
      const [spelled] = this.#pairs[at];
      this.delete(name);
      this.#pairs.splice(at, 0, [spelled, String(value)]);
    }
    [Symbol.iterator]() { return this.#pairs[Symbol.iterator](); }
    toJSON() { return this.#pairs; }
  }

  /** Lets headers also be used as a plain object: read, assigned, deleted and listed by name. */
  function byName(list) {
    const isHeader = (key) => typeof key === 'string' && !(key in list);
    return new Proxy(list, {
      get: (_, key) => isHeader(key) ? list.get(key) ?? undefined : key === 'constructor' ? HeaderList : list[key]?.bind?.(list),
      set(_, name, value) {
        const [first, ...more] = [value].flat();
        if (first === undefined || first === null) list.delete(name);
        else list.set(name, first);
        for (const one of more) list.append(name, one);
        return true;
      },
      deleteProperty: (_, name) => (list.delete(name), true),
      has: (_, key) => key in list || list.has(key),
      ownKeys: () => [...new Set([...list].map(([name]) => name))],
      getOwnPropertyDescriptor: (_, name) => isHeader(name) && list.has(name)
        ? { value: list.getAll(name).length > 1 ? list.getAll(name) : list.get(name), writable: true, enumerable: true, configurable: true }
        : undefined,
    });
  }

  const WRITABLE = {
    request: ['method', 'url', 'headers', 'body', 'bodyBase64', 'json'],
    response: ['status', 'reason', 'headers', 'body', 'bodyBase64', 'json'],
    message: ['data', 'json'],
  };

  /** Gives a message a json property, parsed when first read and written back only if it was changed. */
  function open(message, name) {
    const field = name === 'message' ? 'data' : 'body';
    const before = { ...message };
    let parsed;
    if (message.headers) message.headers = byName(new HeaderList(message.headers));
    Object.defineProperty(message, 'json', {
      get() {
        if (!parsed && message[field] === undefined) throw new TypeError('the body was not read as text');
        parsed ??= { value: parse(message[field]) };
        parsed.was ??= parsed.set ? undefined : stringify(parsed.value);
        return parsed.value;
      },
      set(value) { parsed = { value, set: true }; },
    });
    return () => {
      const json = parsed && stringify(parsed.value);
      if (parsed && (parsed.set || json !== parsed.was)) {
        message[field] = json && typeof before[field] === 'string' ? patch(before[field], json) : json;
      }
      for (const key of Object.keys(message)) {
        if (WRITABLE[name].includes(key) || message[key] === before[key]) continue;
        ignored.push('set ' + name + '.' + key + ', which changes nothing. A ' + name + ' takes ' + WRITABLE[name].join(', '));
      }
      const closed = { ...message, headers: new HeaderList(message.headers) };
      if (closed.body !== before.body) delete closed.bodyBase64;
      else if (closed.bodyBase64 !== before.bodyBase64) delete closed.body;
      return closed;
    };
  }

  function shown(value) {
    if (typeof value !== 'object' || value === null || value instanceof Error) return String(value);
    try { return stringify(value); } catch { return String(value); }
  }

  for (const name in kept) globalThis[name] = parse(kept[name]);
  globalThis.console = Object.fromEntries(['log', 'info', 'debug', 'warn', 'error'].map((level) =>
    [level, (...values) => print(level, values.map(shown).join(' '))]));
  globalThis.btoa = (text) => parse(recode(stringify(String(text)), true));
  globalThis.atob = (text) => parse(recode(stringify(String(text)), false));

  async function call() {
    const hooks = {
      onRequest: typeof onRequest === 'function' && onRequest,
      onResponse: typeof onResponse === 'function' && onResponse,
      onMessage: typeof onMessage === 'function' && onMessage,
    };
    if (!hook) return Object.keys(hooks).filter((name) => hooks[name]);
    const [[name, subject], [, request] = []] = Object.entries(input);
    const close = open(subject, name);
    const closeRequest = request && open(request, 'request');
    const sent = request && stringify(request);
    const result = await hooks[hook](subject, request);
    if (request) closeRequest();
    if (request && stringify(request) !== sent) ignored.push('changed the request in onResponse, after it was sent');
    if (typeof result === 'string' && !Object.values(subject).includes(result)) {
      ignored.push('returned text from ' + hook + ', which changes nothing. Set ' + (name === 'message' ? 'message.data' : name + '.body') + ' instead');
    }
    const answers = result instanceof Object && result !== subject;
    const returned = answers ? { ...result, headers: new HeaderList(result.headers) } : undefined;
    return { [name]: close(), returned, dropped: result === null };
  }

  return async () => {
    const value = await call();
    for (const name in kept) kept[name] = stringify(globalThis[name]) ?? '';
    return stringify({ value, kept, ignored });
  };
}`;
