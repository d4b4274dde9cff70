import type { Scenario } from '../scenario.ts';
import type { Site } from '../sites.ts';

const NEWS = 'https://news.test';
const SECTIONS = ['world', 'science', 'sport'];

const articles = Array.from({ length: 300 }, (_, at) => ({
  id: 5200 + at,
  section: SECTIONS[at % SECTIONS.length],
  url: `${NEWS}/articles/${5200 + at}`,
  publishedAt: new Date(Date.UTC(2026, 2, 9, 6, at)).toISOString(),
  readingMinutes: 2 + (at % 9),
}));

const news: Site = {
  host: 'news.test',
  routes: {
    'POST /oauth/token': { body: { access_token: 'at_91c07e', expires_in: 3600 }, wait: 180 },
    'GET /feed': { status: 301, headers: { Location: '/feed/' } },
    'GET /feed/': { body: { articles }, wait: 90, receive: 160 },
  },
};

/** An Android app with habits for Insights to find: a stampede of refreshes, and a plain feed behind a redirect. */
export const wasteful: Scenario = {
  onlyByName: true,
  sites: [news],
  async play(stage) {
    const phone = stage.device({ address: '127.0.0.22', userAgent: 'okhttp/4.12.0', http2: true });
    const refresh = {
      headers: { 'content-type': 'application/x-www-form-urlencoded' },
      body: 'grant_type=refresh_token&refresh_token=rt_40be21',
    };
    await Promise.all(SECTIONS.map(() => phone.fetch(`${NEWS}/oauth/token`, refresh)));
    for (const section of SECTIONS) {
      for (const path of ['/feed', '/feed/'])
        await phone.fetch(NEWS + path, { headers: { 'accept-encoding': 'gzip', 'x-section': section } });
    }
  },
};
