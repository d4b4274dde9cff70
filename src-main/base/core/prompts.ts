import type { Handlers } from '../../../src-shared/api/call.ts';
import type {
  CertificateDecision,
  CertificatePrompt,
  CredentialsAnswer,
  CredentialsPrompt,
  Prompt,
  promptsApi,
} from '../../../src-shared/api/client.ts';
import type { Core } from './core.ts';

/** Further prompts of a kind are refused at once. */
const MAX_OPEN = 50;

/** The open prompts of one kind, each with the way to settle it. */
type Open<Answer> = Map<number, { prompt: Prompt; settle(answer?: Answer): void }>;

/** Login and certificate prompts for the inspector. One resolves with nothing if no inspector is open, or the last one closes. */
export class Prompts {
  readonly #credentials: Open<CredentialsAnswer> = new Map();
  readonly #certificates: Open<CertificateDecision> = new Map();
  #lastId = 0;

  constructor(private readonly core: Core) {
    core.onUnattended(() => this.dismissAll());
  }

  /** An answer to a prompt that has gone is ignored: another inspector may have been quicker. */
  readonly handlers: Handlers<typeof promptsApi> = {
    'prompts.list': () => this.#list(),
    'prompts.answerCredentials': ({ id, answer }) => this.#credentials.get(id)?.settle(answer),
    'prompts.answerCertificate': ({ id, decision }) => this.#certificates.get(id)?.settle(decision),
  };

  credentials(
    question: Omit<CredentialsPrompt, 'id' | 'kind'>,
    withdrawn: AbortSignal,
  ): Promise<CredentialsAnswer | undefined> {
    return this.#ask(this.#credentials, { ...question, kind: 'credentials', id: ++this.#lastId }, withdrawn);
  }

  /** A certificate prompt stays open after its client has given up, so that the answer can apply to the app's next try. */
  certificate(question: Omit<CertificatePrompt, 'id' | 'kind'>): Promise<CertificateDecision | undefined> {
    return this.#ask(this.#certificates, { ...question, kind: 'certificate', id: ++this.#lastId });
  }

  dismissAll(): void {
    for (const { settle } of [...this.#credentials.values(), ...this.#certificates.values()]) settle();
  }

  #list(): Prompt[] {
    return [...this.#credentials.values(), ...this.#certificates.values()]
      .map(({ prompt }) => prompt)
      .sort((a, b) => a.id - b.id);
  }

  #ask<Answer>(open: Open<Answer>, prompt: Prompt, withdrawn?: AbortSignal): Promise<Answer | undefined> {
    return new Promise((resolve) => {
      if (!this.core.attended || open.size >= MAX_OPEN) return resolve(undefined);
      const settle = (answer?: Answer): void => {
        resolve(answer);
        if (open.delete(prompt.id)) this.core.emit('prompts.changed', this.#list());
      };
      open.set(prompt.id, { prompt, settle });
      withdrawn?.addEventListener('abort', () => settle());
      this.core.emit('prompts.changed', this.#list());
    });
  }
}
