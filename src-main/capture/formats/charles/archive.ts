import type { ArchiveImporter } from '../importer.ts';
import { parseJson } from '../input/json-items.ts';
import { fieldsOf } from '../input/loose.ts';
import { readTransaction } from './transaction.ts';

/** `N-meta.json` is a transaction as in the JSON format. A body is `N-req.EXT`, or `N-req-enc.dat` while still encoded. */
const MEMBER = /(?:^|\/)(\d+)-(meta|(?:req|res)(?:-enc)?)\.\w+$/;

export const charlesArchiveImporter: ArchiveImporter = {
  name: 'Charles archive',
  recognises: (names) => names.some((name) => MEMBER.exec(name)?.[2] === 'meta'),
  *read(archive, warn) {
    for (const members of archive.numbered(MEMBER)) {
      const body = (role: string) => archive.read(members.get(role) ?? members.get(`${role}-enc`));
      yield async () => {
        const meta = (await archive.read(members.get('meta'))) ?? Buffer.from('{}');
        return readTransaction(fieldsOf(parseJson(meta, warn)), {
          request: await body('req'),
          response: await body('res'),
        });
      };
    }
  },
};
