import { serve } from '../../../base/workers/serve.ts';
import { type Edit, withEditable } from '../record/editable-file.ts';
import { describe, remove, saveCopy, tidy } from './files.ts';
import { type Limits, lastRecording, prune, survey } from './folder.ts';

/** Work on the captures that are not being recorded. Nothing is held between calls. */
const functions = {
  describe: ({ folder, path }: { folder: string; path: string }) => describe(folder, path),
  survey: ({ folder, others }: { folder: string; others: string[] }) => survey(folder, others),
  last: ({ folder, others }: { folder: string; others: string[] }) => lastRecording(folder, others),
  prune: ({ folder, open, limits }: { folder: string; open: string[]; limits?: Limits }) => prune(folder, open, limits),
  saveCopy: ({ path, destination }: { path: string; destination: string }) => saveCopy(path, destination),
  edit: ({ path, edit }: { path: string; edit: Edit }) => withEditable(path, (file) => file.edit(edit)),
  tidy,
  remove,
};

export type LibraryWorker = typeof functions;
serve(functions);
