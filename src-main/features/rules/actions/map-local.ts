import { stat } from 'node:fs/promises';
import { readable } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { answer } from '../../../exchange/answer.ts';
import { fileInside, fileResponse } from '../local-files.ts';
import { withoutPrefix } from '../messages/address.ts';
import type { Step } from '../step.ts';

export function mapLocal({ path, stripPrefix, fallThrough }: ActionOf<'mapLocal'>): Step {
  return {
    async answer({ head }, applied) {
      const root = await stat(path).catch((error: unknown) => {
        if (!fallThrough) throw fileError('read', path, error);
      });
      const asked = (withoutPrefix(head.target, stripPrefix) ?? head.target).split('?', 1)[0] ?? '';
      const file = root?.isDirectory() ? await fileInside(path, readable(asked)) : root && path;
      if (file) {
        applied.mark(`Answered from ${file}.`);
        return fileResponse(file, head);
      }
      if (fallThrough) return undefined;
      applied.mark(`Answered with 404, since ${path} has no such file.`);
      return answer(404, 'text/plain; charset=utf-8', 'Tapline: the mapped folder has no such file.\n');
    },
  };
}
