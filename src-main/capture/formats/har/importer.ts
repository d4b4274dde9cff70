import { UserError } from '../../../../src-shared/user-error.ts';
import type { TextImporter } from '../importer.ts';
import { jsonItems, parseJson } from '../input/json-items.ts';
import { fieldsOf, isFields, textOf } from '../input/loose.ts';
import { readForeignEntry } from './read-foreign.ts';
import { readOwnEntry } from './read-own.ts';

/** `log.entries`, also inside a wrapper or without `log`, or a bare list of entries. */
const isEntries = (keys: string[]): boolean =>
  keys.length === 0 || (keys.at(-1) === 'entries' && (keys.length === 1 || keys.at(-2) === 'log'));

export const harImporter: TextImporter = {
  name: 'HAR',
  // HAR Viewer's `.harp` wraps the JSON in a call.
  recognises: (start) => /^(\[|([\w$.]+\(\s*)?\{)/.test(start),
  async *read(chunks, warn, archive) {
    let previous = 0;
    const undated = (): number => {
      warn('Some entries have no start time that can be read. Each was given that of the entry before it.');
      return previous;
    };
    for await (const item of jsonItems(chunks, isEntries, 'it is JSON, but not a HAR: it has no list at log.entries')) {
      yield async () => {
        const fields = parseJson(item, warn);
        if (!isFields(fields)) throw new UserError('it is not an object');
        // Playwright's `_file` is looked for in its archive alone, never on disk.
        const attached = archive && {
          request: await archive.read(textOf(fieldsOf(fieldsOf(fields.request).postData)._file)),
          response: await archive.read(textOf(fieldsOf(fieldsOf(fields.response).content)._file)),
        };
        const entry = readOwnEntry(fields) ?? readForeignEntry(fields, undated, attached ?? {});
        previous = entry.exchange.startedAt;
        return entry;
      };
    }
  },
};
