import { compileFilter, type Filter, Subject } from '../../../../src-shared/filter/index.ts';
import { neverRecordError } from '../../../../src-shared/filter/never-record.ts';
import type { Exchange } from '../../../../src-shared/model/index.ts';
import type { Core } from '../../../base/core/core.ts';

const ANNOUNCE_MS = 500;

/** Applies the never-record list of the settings, and counts the exchanges that it kept out in this run. */
export class NeverRecordList {
  count = 0;
  private texts: readonly string[] = [];
  private filters: Filter[] = [];
  private timer?: NodeJS.Timeout;

  constructor(private readonly core: Core) {
    this.compile();
    core.on('settings.changed', () => this.compile());
  }

  excludes(exchange: Exchange): boolean {
    if (this.filters.length === 0) return false;
    const subject = new Subject(exchange);
    if (!this.filters.some((filter) => filter.test(subject))) return false;
    this.count++;
    this.timer ??= setTimeout(() => {
      this.timer = undefined;
      this.core.emit('captures.excluded', { count: this.count });
    }, ANNOUNCE_MS).unref();
    return true;
  }

  private compile(): void {
    const before = this.texts;
    this.texts = this.core.settings.captures.neverRecord;
    this.filters = this.texts.flatMap((text) => {
      const error = neverRecordError(text);
      if (error && !before.includes(text)) {
        this.core.notify('warning', `The never-record filter "${text}" is not in force. ${error}`);
      }
      return error ? [] : compileFilter(text);
    });
  }
}
