import type { Fix } from '../../../../src-shared/api/insights.ts';
import type { Advice } from './advice.ts';

export const SHARE_A_CLIENT: Advice = {
  dart: {
    text: 'Make one Client and use it for every request: http.get() and its kin make and close a client each time. Through any proxy Dart still opens a tunnel per request, so measure the gain with the experiment.',
    code: '// Once, for the use of the app:\nfinal client = http.Client();\n\nfinal response = await client.get(url);',
  },
  okhttp: {
    text: 'Share one OkHttpClient, since each has a pool of its own, and close every response body. Derive variants with newBuilder(), which keeps the pool.',
    code: 'val client = OkHttpClient() // once\n\nclient.newCall(request).execute().use { it.body?.string() }',
  },
  urlsession: {
    text: 'Keep one URLSession, or use URLSession.shared. Each session has connections of its own.',
    code: 'let (data, response) = try await URLSession.shared.data(from: url)',
  },
  curl: { text: 'Give one curl all the URLs, or keep one libcurl handle. Each run of curl connects afresh.' },
  python: {
    text: 'Send the requests through one requests.Session or httpx.Client. The modules’ own get() connects afresh.',
    code: 'with requests.Session() as session:\n    session.get(url)',
  },
  node: { text: 'Share one Agent with keepAlive on, and read every response to its end.' },
  other: {
    text: 'Keep one HTTP client for the use of the app, read every response to its end, and do not send "Connection: close".',
  },
};

export const KEEP_ALIVE: Fix = {
  text: 'Turn on keep-alive at the server, or at the load balancer in front of it. No change in the client can help.',
};
