import { type Exchange, hostOf } from '../../../src-shared/model/index.ts';
import type { Core } from '../../base/core/core.ts';

/** Tells whether an exchange ended as it did because the user refused a login or a certificate. */
export class RefusedPrompts {
  /** The hosts that a prompt was about, and `PROXY` for any proxy. */
  readonly #asked = new Set<string>();
  readonly stopWatching: () => void;

  constructor(core: Core) {
    this.stopWatching = core.on('prompts.changed', (prompts) => {
      for (const prompt of prompts) {
        if (prompt.kind === 'certificate') this.#asked.add('CERTIFICATE');
        else this.#asked.add(prompt.proxy ? 'PROXY' : new URL(prompt.origin).hostname.replace(/[[\]]/g, ''));
      }
    });
  }

  /** The reason, as a sentence. */
  behind({ request, response, failure }: Exchange): string | undefined {
    const code = failure?.code ?? '';
    if (code.startsWith('cert-') && this.#asked.has('CERTIFICATE')) return 'The certificate was not trusted.';
    const byProxy = (response?.status === 407 || code.startsWith('proxy-auth')) && this.#asked.has('PROXY');
    const byOrigin = response?.status === 401 && this.#asked.has(hostOf(request).toLowerCase());
    return byProxy || byOrigin ? 'No login was given.' : undefined;
  }
}
