import { randomBytes } from 'node:crypto';
import type { Scenario } from '../scenario.ts';
import type { Reply, Route, Site } from '../sites.ts';

const TRAVEL = 'https://travel.test';
const REFUSED: Reply = { status: 401, body: { error: 'expired' } };

/** Each value is good only until the next one is made. */
const current = { csrf: '', session: '', token: '', booking: 7_204_118_530_661_900_417n };
const random = (): string => randomBytes(18).toString('base64url');

const signedIn =
  (reply: (url: string, body: string) => Reply): Route =>
  ({ headers, url = '' }, body) =>
    current.token && headers.authorization === `Bearer ${current.token}` ? reply(url, String(body)) : REFUSED;

const withBooking = (text: string, body: object): Reply =>
  text.includes(String(current.booking)) ? { body } : { status: 404, body: { error: 'no_such_booking' } };

const travel: Site = {
  host: 'travel.test',
  routes: {
    'GET /login': () => {
      Object.assign(current, { csrf: random(), session: random() });
      return {
        type: 'text/html; charset=utf-8',
        headers: { 'Set-Cookie': `session=${current.session}; Secure; HttpOnly` },
        body: `<!doctype html><form method="post"><input type="hidden" name="csrf" value="${current.csrf}"></form>`,
      };
    },
    'POST /login': ({ headers }, body) => {
      if (!body.includes(`csrf=${current.csrf}`) || headers.cookie !== `session=${current.session}`) return REFUSED;
      current.token = random();
      return { body: { token: current.token, expiresIn: 900 }, wait: 120 };
    },
    'POST /bookings': signedIn(() => ({
      status: 201,
      type: 'application/json',
      body: `{"id":${++current.booking},"seats":2}`,
    })),
    'PUT /seats': signedIn((_, body) => withBooking(body, { seats: ['14A', '14B'] })),
    'GET /tickets': signedIn((url) => withBooking(url, { page: 1, tickets: [{ seat: '14A' }, { seat: '14B' }] })),
  },
};

const metrics: Site = { host: 'metrics.test', routes: { 'POST /events': { status: 204 } } };

/** A sign-in and a booking that replay only as a flow, and an analytics event that gives the token away. */
export const signIn: Scenario = {
  sites: [travel, metrics],
  async play(stage) {
    const phone = stage.device({ address: '127.0.0.22', userAgent: 'okhttp/4.12.0', http2: true });
    const page = await phone.fetch(`${TRAVEL}/login`);
    const login = await phone.fetch(`${TRAVEL}/login`, {
      headers: {
        'content-type': 'application/x-www-form-urlencoded',
        cookie: page.headers['set-cookie']?.[0]?.split(';')[0] ?? '',
      },
      body: `user=demo&password=window-seat-14&csrf=${/value="(.*?)"/.exec(String(page.body))?.[1]}`,
    });
    const { token } = JSON.parse(String(login.body));
    const headers = { authorization: `Bearer ${token}` };
    const booked = await phone.fetch(`${TRAVEL}/bookings`, { headers, body: { train: 'IC 2041', seats: 2 } });
    const id = /\d+/.exec(String(booked.body))?.[0];
    await phone.fetch(`${TRAVEL}/seats`, { method: 'PUT', headers, body: { bookingId: id, window: true } });
    await phone.fetch(`${TRAVEL}/tickets?booking_id=${id}&page=1`, { headers });
    await phone.fetch('https://metrics.test/events', {
      body: { event: 'booked', context: btoa(JSON.stringify({ token })) },
    });
  },
};
