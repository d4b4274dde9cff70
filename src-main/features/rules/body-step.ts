import type { Header } from '../../../src-shared/model/index.ts';
import type { Body } from '../../exchange/body.ts';
import type { AppliedRule } from './applied-rule.ts';
import { reframed } from './messages/framing.ts';
import { readRequest, readResponse, SMALL_BYTES, type Unread, type Whole } from './messages/whole-body.ts';
import type { Step, StepContext } from './step.ts';
import type { BodyEdit } from './work/rewrite.ts';

/** A step that rewrites one side's body in a worker. A body that it leaves alone passes byte for byte. */
export function bodyStep(edit: BodyEdit, { workers, largeBodyWorkers }: StepContext): Step {
  const { on } = edit;
  const message = `Rewrote the ${on}'s ${edit.type === 'editJson' ? 'JSON' : 'body'}.`;
  async function rewrite(
    whole: Whole | Unread,
    applied: AppliedRule,
  ): Promise<{ headers: Header[]; body: Body } | undefined> {
    const result =
      'why' in whole
        ? whole
        : await (whole.bytes.length > SMALL_BYTES ? largeBodyWorkers : workers).run(
            (thread) =>
              thread.call(
                'rewrite',
                { edit, bytes: whole.bytes, headers: whole.headers },
                { onProgress: (clause) => applied.skip(clause) },
              ),
            applied.live.signal,
          );
    if (result && 'why' in result) applied.skip(`left the ${on}'s body alone, since ${result.why}`);
    else if (result && 'bytes' in whole) return reframed(whole.headers, result, whole.trailers);
    return undefined;
  }
  if (on === 'request') {
    return {
      async onRequest(request, applied) {
        const edited = await rewrite(await readRequest(request), applied);
        return edited ? applied.editRequest(request, { headers: edited.headers }, message, edited.body) : request;
      },
    };
  }
  return {
    async onResponse(response, applied, request) {
      const { status } = response.head;
      if (response.upgrade || request.head.method === 'HEAD' || status === 204) return response;
      const absent = status === 206 ? 'it is only a range' : status === 304 && 'the client has it in its cache';
      const edited = await rewrite(absent ? { why: absent } : await readResponse(response, applied.live), applied);
      return edited ? applied.editResponse(response, { headers: edited.headers }, message, edited.body) : response;
    },
  };
}
