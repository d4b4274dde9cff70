import { UserError } from '../../../../src-shared/user-error.ts';
import { serve } from '../../../base/workers/serve.ts';
import { writeHttpFile } from '../../../capture/formats/collections/http/write.ts';
import { readCollectionFile } from '../../../capture/formats/collections/read-collection.ts';
import { collectionWithoutSecrets, type Secrets } from '../../../capture/formats/collections/secrets.ts';

const functions = {
  /** Any collection as the text of a `.http` file. The secrets of one that had to be converted are given apart. */
  async convert(path: string) {
    const read = await readCollectionFile(path);
    if (!read)
      throw new UserError(
        'That is not a .http file, a Postman collection or environment, an OpenAPI document or a list of curl commands.',
        'unknown-format',
      );
    const { name, environment, format, requests, problems, notes } = read;
    const secrets: Secrets = {};
    const text = format === 'http' ? read.text : writeHttpFile(collectionWithoutSecrets(read, secrets));
    return { name, environment, format, text, secrets, count: requests.length, notes: [...problems, ...notes] };
  },
};

export type ImportWorker = typeof functions;
serve(functions);
