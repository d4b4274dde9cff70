import { type Header, headerValue, onWire, readable } from '../model/index.ts';
import { contentOf, type Reading } from './reading.ts';

interface Headers {
  headers: Header[];
  /** Names that `-H 'Name:'` keeps the client from adding. */
  omitted: string[];
}

function written(reading: Reading): Headers {
  const lines = reading.options
    .all('header')
    .flatMap(({ value }) => (value.startsWith('@') ? contentOf(reading, value.slice(1)).split(/[\r\n]+/) : [value]));
  const headers: Header[] = [];
  const omitted: string[] = [];
  for (const line of lines.filter(Boolean)) {
    const [, name, value] = /^([^:]+):[ \t]*(.*)$/s.exec(line) ?? /^([^:;]+);[ \t]*$/.exec(line) ?? [];
    if (name === undefined) reading.note(`"${readable(line)}" is not a header, and is left out.`);
    else if (value === '') omitted.push(name);
    else headers.push([readable(name), value ?? '']);
  }
  return { headers, omitted };
}

function cookies({ options }: Reading): string {
  const pairs: string[] = [];
  for (const option of options.all('cookie')) {
    // Without an equals sign it names a file.
    if (option.value.includes('=')) pairs.push(readable(option.value));
    else options.leave(option);
  }
  return pairs.join('; ');
}

/** The headers of `-H`, and those that other options stand for unless `-H` names them. */
export function curlHeaders(reading: Reading, implied: readonly Header[]): Headers {
  const { options } = reading;
  const { headers, omitted } = written(reading);
  const lacking = ([name, value]: Header): boolean =>
    value !== '' &&
    headerValue(headers, name.toLowerCase()) === undefined &&
    !omitted.some((other) => other.toLowerCase() === name.toLowerCase());
  const agent = options.text('user-agent');
  const range = options.text('range');
  const first: Header[] = [
    ['Range', range ? `bytes=${range}${range.includes('-') ? '' : '-'}` : ''],
    ['User-Agent', agent ?? ''],
    ['Referer', options.text('referer')?.replace(/;auto$/, '') ?? ''],
    ['Cookie', cookies(reading)],
  ];
  return {
    headers: [
      ...first.filter(lacking).map(([name, value]): Header => [name, onWire(value)]),
      ...headers,
      ...implied.filter(lacking),
    ],
    omitted: agent === '' ? [...omitted, 'User-Agent'] : omitted,
  };
}
