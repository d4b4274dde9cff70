import { readFile, stat } from 'node:fs/promises';
import { type ActionOf, SCRIPT_TIMEOUT_MS } from '../../../../src-shared/rules/index.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { decodeText } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { Services } from '../step.ts';
import { Script } from './script.ts';
import { ScriptState } from './script-state.ts';

const MAX_FILE_BYTES = 4 * 1024 * 1024;

export interface LoadedScript {
  script: Script;
  hooks: string[];
}

async function readScript(path: string): Promise<string> {
  try {
    const info = await stat(path);
    // Opening a pipe would wait for a writer.
    if (!info.isFile()) throw new Error('it is not an ordinary file');
    if (info.size > MAX_FILE_BYTES) throw new Error('it is larger than 4 MB');
    return decodeText(await readFile(path), { contentType: 'text/javascript' }).text;
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** A rule's script, written in the rule or in a file. Its `state` outlasts changes to the file. */
export class ScriptSource {
  readonly state = new ScriptState();
  /** Rejects if the script cannot be used at the start. */
  readonly ready: Promise<void>;
  /** The last version that could be used. */
  loaded: LoadedScript | undefined;
  #latest: { text: string; loading: Promise<LoadedScript> } | undefined;
  #lastFault: string | undefined;

  constructor(
    private readonly action: ActionOf<'script'>,
    private readonly services: Services,
  ) {
    this.ready = this.#load();
  }

  /** A file is read for every call, so that the very next one after a save runs the new version. */
  async current(applied: AppliedRule): Promise<LoadedScript | undefined> {
    try {
      if (this.action.path) await this.#load();
      this.#lastFault = undefined;
    } catch (error) {
      const text = messageOf(error);
      applied.skip(`ran an earlier version of its script. ${text.replace(/\.$/, '')}`);
      const line = { level: 'error', text, ruleId: applied.rule.id, exchangeId: applied.live.exchange.id } as const;
      if (text !== this.#lastFault) this.services.log(line);
      this.#lastFault = text;
    }
    return this.loaded;
  }

  async #load(): Promise<void> {
    const { source = '', path, timeoutMs = SCRIPT_TIMEOUT_MS } = this.action;
    const text = path ? await readScript(path) : source;
    if (this.#latest?.text !== text) {
      const script = new Script(text, timeoutMs, this.state, this.services);
      this.#latest = { text, loading: script.hooks().then((hooks) => ({ script, hooks })) };
    }
    const latest = this.#latest;
    const loaded = await latest.loading.catch((error: unknown) => {
      throw path ? new UserError(`${path} cannot be used. ${messageOf(error)}`) : error;
    });
    if (latest === this.#latest || !this.loaded) this.loaded = loaded;
  }
}
