import type { Filter } from '../../../../src-shared/filter/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { asCapture } from '../../../capture/formats/as-capture.ts';
import type { Entry } from '../../../capture/formats/entry.ts';
import { storedEntries } from '../../../capture/formats/stored-entries.ts';
import { CaptureReader } from '../../../capture/store/capture-reader.ts';
import { bytesUpload } from '../../../exchange/upload/upload.ts';
import { bodyLack } from '../../../features/composer/captured.ts';
import type { Plan, Step } from '../../../features/composer/steps.ts';
import { prepareCaptured } from '../../../traffic/client/prepare.ts';
import { contentCodings, encodeContent } from '../../../wire/content/index.ts';

function stepOf({ exchange, bytes }: Entry): Step {
  const { id, request: head, url, response, bodies } = exchange;
  return {
    title: `#${id}`,
    method: head.method,
    url,
    expected: response?.status,
    async prepare() {
      const lack = bodyLack(exchange);
      if (lack) throw new UserError(lack, 'body-missing');
      const codings = bodies.request?.decoded ? contentCodings(head.headers) : [];
      return prepareCaptured({ head, upload: bytes.request && bytesUpload(encodeContent(bytes.request, codings)) });
    },
  };
}

/** The requests of a capture or an archive, as they were recorded. */
export async function captureSteps(file: string, filter: Filter): Promise<Plan> {
  const read = await asCapture(file);
  const reader = CaptureReader.open(read.capture);
  function* steps(): Generator<Step> {
    for (const entry of storedEntries(reader, { filter: filter.text }))
      if (entry.exchange.kind === 'http' && entry.exchange.request.authority) yield stepOf(entry);
  }
  return {
    steps: steps(),
    problems: read.report?.skipped ? read.report.problems : [],
    close() {
      reader.close();
      read.remove();
    },
  };
}
