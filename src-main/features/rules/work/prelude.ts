/**
 * Runs inside QuickJS before a user's script. It sets up the globals, and gives a function that calls the hook and
 * resolves with the outcome as JSON.
 */
export const PRELUDE = `(print, recode, argument) => {
  const { parse, stringify } = JSON;
  const { hook, input, state } = parse(argument);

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

  /** Gives a message a json property, parsed when first read and written back only if it was changed. */
  function open(message, field) {
    const before = { ...message };
    let parsed;
    if (message.headers) message.headers = Object.preventExtensions(new HeaderList(message.headers));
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
      if (parsed && (parsed.set || stringify(parsed.value) !== parsed.was)) message[field] = stringify(parsed.value);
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

  globalThis.state = state;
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
    const close = open(subject, name === 'message' ? 'data' : 'body');
    if (request) open(request, 'body');
    const result = await hooks[hook](subject, request);
    const answers = result instanceof Object && result !== subject;
    const returned = answers ? { ...result, headers: new HeaderList(result.headers) } : undefined;
    return { [name]: close(), returned, dropped: result === null };
  }

  return async () => {
    const value = await call();
    return stringify({ value, state: globalThis.state });
  };
}`;
