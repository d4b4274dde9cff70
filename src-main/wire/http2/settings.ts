import { HTTP2_ERROR, SETTING, type Setting } from '../../../src-shared/model/index.ts';
import { ConnectionError, DEFAULT_FRAME_SIZE, DEFAULT_WINDOW, MAX_WINDOW, protocolError } from './frames.ts';
import { DEFAULT_TABLE_SIZE } from './hpack/table.ts';
import { LIMITS } from './limits.ts';

const LARGEST_FRAME_SIZE = 2 ** 24 - 1;
const MAX_UNACKNOWLEDGED = 1000;

const DEFAULTS: Record<number, number | undefined> = {
  [SETTING.HEADER_TABLE_SIZE]: DEFAULT_TABLE_SIZE,
  [SETTING.ENABLE_PUSH]: 1,
  [SETTING.MAX_CONCURRENT_STREAMS]: Number.POSITIVE_INFINITY,
  [SETTING.INITIAL_WINDOW_SIZE]: DEFAULT_WINDOW,
  [SETTING.MAX_FRAME_SIZE]: DEFAULT_FRAME_SIZE,
};

/** The settings of one end of a connection, in the order that it first gave them. */
export class Settings {
  readonly #values = new Map<number, number>();

  get(id: number): number {
    return this.#values.get(id) ?? DEFAULTS[id] ?? 0;
  }

  set([id, value]: Setting): void {
    if (this.#values.size < LIMITS.settings || this.#values.has(id) || id in DEFAULTS) this.#values.set(id, value);
  }

  list(): Setting[] {
    return [...this.#values];
  }
}

/** Throws for a value that RFC 9113 section 6.5.2 or RFC 8441 section 3 forbids. */
export function checkSetting([id, value]: Setting, fromServer: boolean): void {
  if (id === SETTING.ENABLE_PUSH && value > (fromServer ? 0 : 1)) throw protocolError(`it set ENABLE_PUSH to ${value}`);
  if (id === SETTING.ENABLE_CONNECT_PROTOCOL && value > 1)
    throw protocolError(`it set ENABLE_CONNECT_PROTOCOL to ${value}`);
  if (id === SETTING.MAX_FRAME_SIZE && (value < DEFAULT_FRAME_SIZE || value > LARGEST_FRAME_SIZE))
    throw protocolError(`it set MAX_FRAME_SIZE to ${value}`);
  if (id === SETTING.INITIAL_WINDOW_SIZE && value > MAX_WINDOW)
    throw new ConnectionError(HTTP2_ERROR.FLOW_CONTROL_ERROR, `it set INITIAL_WINDOW_SIZE to ${value}`);
}

/** Our settings, which bind the peer only once it has acknowledged them (RFC 9113 section 6.5.3). */
export class OwnSettings {
  readonly sent = new Settings();
  readonly #acknowledged = new Settings();
  readonly #unacknowledged: (readonly Setting[])[] = [];

  /** The most generous value that the peer may be going by. */
  allowed(id: number): number {
    let most = this.#acknowledged.get(id);
    for (const settings of this.#unacknowledged)
      for (const [its, value] of settings) if (its === id) most = Math.max(most, value);
    return most;
  }

  /** A peer that has left this many frames unanswered is told no more. */
  get ignored(): boolean {
    return this.#unacknowledged.length >= MAX_UNACKNOWLEDGED;
  }

  send(settings: readonly Setting[]): void {
    this.#unacknowledged.push(settings);
    for (const setting of settings) this.sent.set(setting);
  }

  acknowledge(): void {
    for (const setting of this.#unacknowledged.shift() ?? []) this.#acknowledged.set(setting);
  }
}
