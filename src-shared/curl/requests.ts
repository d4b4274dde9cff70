import { type Draft, draftBody, headerRow } from '../draft/draft.ts';
import { type Header, readable } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { type CurlOption, Options } from './arguments.ts';
import { DATA_OPTIONS, dataBody, fileBody, joinedData } from './data.ts';
import { formPart } from './form.ts';
import { curlHeaders } from './headers.ts';
import type { CurlFiles, Reading } from './reading.ts';
import { curlAuth, curlSettings } from './settings.ts';
import { curlUrl, urlQuery } from './url.ts';

const JSON_HEADERS: Header[] = [
  ['Content-Type', 'application/json'],
  ['Accept', 'application/json'],
];

/**
 * The requests that curl would make for one list of options from `parseArguments`: one for each URL, or with no URL
 * one whose `url` is empty. `unused` are the options that have no part in them.
 */
export function curlRequests(
  list: readonly CurlOption[],
  files: CurlFiles,
): { requests: Draft[]; notes: string[]; unused: CurlOption[] } {
  const notes = new Set<string>();
  const options = new Options(list);
  const reading: Reading = { options, files, note: (sentence) => notes.add(sentence) };
  const data = options.all(...DATA_OPTIONS);
  const parts = options.all('form', 'form-string').map((option) => formPart(option, reading));
  if (data.length && parts.length) throw new UserError('curl takes --data or --form, not both.', 'usage');

  const inQuery = options.isOn('get');
  const query = [...urlQuery(reading), inQuery ? joinedData(data, reading) : ''];
  const hasData = data.length > 0 && !inQuery;
  const form = parts.length ? draftBody({ type: 'multipart', parts }) : undefined;
  const posted = hasData ? dataBody(data, reading) : form;
  const formType: Header[] = hasData ? [['Content-Type', 'application/x-www-form-urlencoded']] : [];
  const isJson = data.some(({ name }) => name === 'json');
  const { headers, omitted } = curlHeaders(reading, isJson ? JSON_HEADERS : formType);
  const auth = curlAuth(reading);
  const usualMethod = options.isOn('head') ? 'HEAD' : posted ? 'POST' : 'GET';
  const uploads = options.all('upload-file').map(({ value }) => readable(value));
  const urls = options.all('url').map(({ value }) => value);

  const requests = (urls.length ? urls : ['']).map((typed, index): Draft => {
    const upload = uploads[index] || undefined;
    if (upload && posted) notes.add(`curl cannot send both data and ${upload}. The file is sent.`);
    return {
      method: options.text('request') ?? (upload ? 'PUT' : usualMethod),
      url: typed && curlUrl(typed, query, upload, reading),
      parked: [],
      headers: headers.map(headerRow),
      body: upload ? fileBody(upload, reading) : (posted ?? draftBody()),
      auth,
      settings: curlSettings(reading, upload ? [...omitted, 'Content-Type'] : omitted),
    };
  });
  return { requests, notes: [...notes], unused: options.unused };
}
