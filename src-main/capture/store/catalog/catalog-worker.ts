import { serve } from '../../../base/workers/serve.ts';
import { removeMigratedCopies } from '../file/migrated-copy.ts';
import { openForReading } from '../file/open.ts';
import { type Edit, withEditable } from '../record/editable-file.ts';
import { describe, finalize, remove, saveCopy } from './files.ts';
import { type Limits, lastRecording, listCaptures, prune } from './folder.ts';

/** Work on the captures that are not being recorded. Nothing is held between calls. */
const functions = {
  describe: ({ folder, path }: { folder: string; path: string }) => describe(folder, path),
  listCaptures: ({ folder, others }: { folder: string; others: string[] }) => listCaptures(folder, others),
  last: ({ folder, others }: { folder: string; others: string[] }) => lastRecording(folder, others),
  prune: ({ folder, open, limits }: { folder: string; open: string[]; limits?: Limits }) => prune(folder, open, limits),
  saveCopy: ({ path, destination }: { path: string; destination: string }) => saveCopy(path, destination),
  edit: ({ path, edit }: { path: string; edit: Edit }) => withEditable(path, (file) => file.edit(edit)),
  /** Makes the migrated copy of an older capture once, before several threads ask for it. */
  migrateCopy: (path: string): void => openForReading(path).db.close(),
  removeMigratedCopies,
  finalize,
  remove,
};

export type CatalogWorker = typeof functions;
serve(functions);
