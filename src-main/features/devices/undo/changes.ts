import type { SystemChange } from '../../../../src-shared/api/devices.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import type { Run } from '../programs.ts';
import { type Entry, Journal } from './journal.ts';
import type { Plan, Restoration } from './plan.ts';

/** Changes settings of this computer or a device, one at a time, journalling each first so that it can be undone. */
export class SystemChanges {
  readonly #journal: Journal;
  readonly #open = new Map<string, Entry & Pick<SystemChange, 'problem'>>();
  #queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly core: Core,
    private readonly run: Run,
    private readonly changed: () => void,
  ) {
    this.#journal = new Journal(core.options.dataDir);
  }

  get list(): SystemChange[] {
    return [...this.#open.values()].map(({ id, title, problem }) => ({ id, title, problem }));
  }

  /** Puts back what earlier runs left. */
  recover(): Promise<void> {
    const entries = this.#journal.all((error) =>
      this.core.notify('warning', `${messageOf(error)} Check the setting that it is named for, then delete it.`),
    );
    for (const entry of entries) if (!this.#journal.isHeld(entry)) this.#open.set(entry.id, entry);
    return this.undoAll('An earlier run of Tapline could not tidy up.');
  }

  /** `plan` reads the settings as they are, so it runs only once any earlier change to them has been put back. */
  make(id: string, plan: () => Promise<Plan>): Promise<void> {
    return this.#enqueue(async () => {
      const earlier = this.#open.has(id) ? undefined : this.#journal.read(id);
      if (earlier && this.#journal.isHeld(earlier))
        throw new UserError(`Another Tapline (process ${earlier.pid}) has changed this. Undo it there first.`, 'busy');
      if (earlier) this.#open.set(id, earlier);
      await this.#restore(id);

      const { title, apply, restore } = await plan();
      this.#open.set(id, await this.#journal.write({ id, title, restore }));
      try {
        for (const command of apply) await this.run(command);
        for (const part of restore)
          if (!(await this.#isOurs(part))) throw new UserError('The system accepted the setting and did not keep it.');
      } catch (error) {
        await this.#restore(id).catch(() => {});
        throw error;
      }
    });
  }

  undo(id: string): Promise<void> {
    return this.#enqueue(() => this.#restore(id));
  }

  forget(id: string): Promise<void> {
    return this.#enqueue(async () => {
      if (this.#open.delete(id)) this.#journal.remove(id);
    });
  }

  /** Tells the user of each that fails, and with an `occasion` of each that works too. */
  undoAll(occasion?: string): Promise<void> {
    return this.#enqueue(async () => {
      for (const { id, title } of this.list) {
        try {
          await this.#restore(id);
          if (occasion) this.core.notify('info', `${occasion} ${title} has been put back.`);
        } catch (error) {
          this.core.notify('warning', `${title} could not be put back, and will be tried again. ${messageOf(error)}`);
        }
      }
    });
  }

  async close(): Promise<void> {
    await this.undoAll();
    for (const id of this.#open.keys()) this.#journal.release(id);
  }

  async #isOurs({ ours }: Restoration): Promise<boolean> {
    return !ours || (await this.run(ours.command)).includes(ours.prints);
  }

  /** Tries every command, even after one has failed, and keeps the entry unless all of them worked. */
  async #restore(id: string): Promise<void> {
    const entry = this.#open.get(id);
    if (!entry) return;
    const errors: unknown[] = [];
    const note = (error: unknown): void => void errors.push(error);
    for (const part of entry.restore) {
      if (await this.#isOurs(part).catch(note))
        for (const command of part.commands) await this.run(command).catch(note);
    }
    if (errors.length) {
      entry.problem = messageOf(errors[0]);
      throw errors[0];
    }
    this.#journal.remove(id);
    this.#open.delete(id);
  }

  #enqueue(work: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(work).finally(this.changed);
    this.#queue = done.catch(() => {});
    return done;
  }
}
