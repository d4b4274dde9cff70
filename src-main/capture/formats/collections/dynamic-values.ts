import { randomInt, randomUUID } from 'node:crypto';
import { UserError } from '../../../../src-shared/user-error.ts';

const UNIT_MS = new Map(Object.entries({ ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5 }));
const UNIT_MONTHS = new Map(Object.entries({ M: 1, Q: 3, y: 12 }));

/** Now, moved by an offset such as `-3 h`. */
function moment(amount = '0', unit = 'ms'): Date {
  const date = new Date(Date.now() + Number(amount) * (UNIT_MS.get(unit) ?? 0));
  date.setUTCMonth(date.getUTCMonth() + Number(amount) * (UNIT_MONTHS.get(unit) ?? 0));
  if (Number.isNaN(date.getTime()) || !(UNIT_MS.has(unit) || UNIT_MONTHS.has(unit)))
    throw new UserError(`"${amount} ${unit}" is not an offset such as -3 h`);
  return date;
}

function integer(min = '0', max = '1000'): string {
  if (!/^-?\d{1,14} -?\d{1,14}$/.test(`${min} ${max}`) || Number(min) >= Number(max))
    throw new UserError('it needs two whole numbers, the smaller first');
  return String(randomInt(Number(min), Number(max)));
}

function dateTime(format = '', ...offset: string[]): string {
  if (format !== 'iso8601' && format !== 'rfc1123') throw new UserError('its format must be iso8601 or rfc1123');
  return format === 'iso8601' ? moment(...offset).toISOString() : moment(...offset).toUTCString();
}

/** Variables whose value is made as a request is sent, under the names that REST Client, JetBrains and Postman use. */
export const DYNAMIC_VALUES = new Map<string, (...words: string[]) => string>([
  ...['$guid', '$uuid', '$randomUUID', '$random.uuid'].map((name) => [name, () => randomUUID()] as const),
  ['$randomInt', integer],
  ['$random.integer', integer],
  ['$timestamp', (...offset) => String(Math.floor(moment(...offset).getTime() / 1000))],
  ['$isoTimestamp', () => dateTime('iso8601')],
  ['$datetime', dateTime],
]);
