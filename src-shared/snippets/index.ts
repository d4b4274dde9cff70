import { curlForBash } from './curl-bash.ts';
import { curlForCmd } from './curl-cmd.ts';
import { dartSnippet } from './dart.ts';
import { fetchSnippet } from './fetch.ts';
import { pythonSnippet } from './python.ts';
import { rawHttp } from './raw-http.ts';
import type { SnippetRequest } from './request.ts';

export const SNIPPET_FORMATS = ['curl', 'curl-cmd', 'fetch', 'python', 'dart', 'http'] as const;
export type SnippetFormat = (typeof SNIPPET_FORMATS)[number];

export const SNIPPETS: Record<SnippetFormat, { title: string; write(request: SnippetRequest): string }> = {
  curl: { title: 'curl (bash)', write: curlForBash },
  'curl-cmd': { title: 'curl (Windows cmd)', write: curlForCmd },
  fetch: { title: 'fetch', write: fetchSnippet },
  python: { title: 'Python', write: pythonSnippet },
  dart: { title: 'Dart', write: dartSnippet },
  http: { title: 'Raw HTTP', write: rawHttp },
};
