import type { TextImporter } from '../importer.ts';
import { jsonItems, parseJson } from '../input/json-items.ts';
import { fieldsOf } from '../input/loose.ts';
import { readTransaction } from './transaction.ts';

export const charlesJsonImporter: TextImporter = {
  name: 'Charles JSON',
  recognises: (start) => start.startsWith('[') && /[{,]\s*"(actualPort|protocolVersion|durations)"\s*:/.test(start),
  async *read(chunks, warn) {
    for await (const item of jsonItems(chunks, (keys) => keys.length === 0, 'it has no list of transactions')) {
      yield () => readTransaction(fieldsOf(parseJson(item, warn)));
    }
  },
};
