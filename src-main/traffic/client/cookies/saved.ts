import type { Handlers } from '../../../../src-shared/api/call.ts';
import type { cookiesApi } from '../../../../src-shared/api/client.ts';
import { cookie } from '../../../../src-shared/cookie.ts';
import type { Core } from '../../../base/core/core.ts';
import { SecretFile } from '../../../base/core/secret-file.ts';
import type { CookieJar } from './jar.ts';

const SAVE_DELAY_MS = 200;

/** The composer's cookie jar, which is kept with the other secrets and read when it is first wanted. */
export class SavedCookies {
  #jar: Promise<CookieJar> | undefined;
  #unsaved: { timer: NodeJS.Timeout; save(): void } | undefined;

  constructor(private readonly core: Core) {}

  readonly handlers: Handlers<typeof cookiesApi> = {
    'cookies.list': async () => (await this.jar()).list(),
    'cookies.save': async ({ cookie, replaces }) => {
      const jar = await this.jar();
      if (replaces) jar.remove(replaces);
      jar.set(cookie);
      this.flush();
    },
    'cookies.remove': async (key) => {
      (await this.jar()).remove(key);
      this.flush();
    },
    'cookies.clear': async () => {
      (await this.jar()).clear();
      this.flush();
    },
  };

  jar(): Promise<CookieJar> {
    this.#jar ??= this.#load();
    return this.#jar;
  }

  flush(): void {
    const unsaved = this.#unsaved;
    if (!unsaved) return;
    this.#unsaved = undefined;
    clearTimeout(unsaved.timer);
    unsaved.save();
    this.core.emit('cookies.changed', null);
  }

  async #load(): Promise<CookieJar> {
    const { CookieJar, keyOf } = await import('./jar.ts');
    const file = new SecretFile(this.core, 'cookies', cookie, [], keyOf);
    const jar: CookieJar = new CookieJar(file.items, () => {
      this.#unsaved ??= { timer: setTimeout(() => this.flush(), SAVE_DELAY_MS), save: () => file.save(jar.list()) };
    });
    return jar;
  }
}
