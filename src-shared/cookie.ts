import { z } from 'zod';

export const cookieKey = z.object({
  name: z.string().regex(/^[^=;\r\n\0]+$/, 'It must not be empty, or hold "=", ";" or a line break'),
  domain: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^[^\s/.][^\s/]*$/, 'It must be a host such as example.com'),
  path: z
    .string()
    .regex(/^\/[^\t\r\n\0]*$/, 'It must start with "/"')
    .default('/'),
});

export const cookie = cookieKey.extend({
  value: z.string().regex(/^[^;\r\n\0]*$/, 'It must not hold ";" or a line break'),
  /** Whether it goes to hosts under `domain` too. */
  subdomains: z.boolean().default(false),
  /** Epoch milliseconds. Absent for a session cookie. */
  expires: z.number().optional(),
  secure: z.boolean().default(false),
  httpOnly: z.boolean().default(false),
});

/** A cookie that a person typed, whose domain must be one that a request could have. Stored ones are not held to that. */
export const typedCookie = cookie.extend({
  domain: cookie.shape.domain
    .refine((domain) => !/^[^:]*:\d*$/.test(domain), 'Leave out the port: a cookie goes to every port of its host')
    .regex(
      /^(?:[\w-]+(?:\.[\w-]+)*(?::\d*)?|[\da-f]*:[\da-f]*:[\da-f:.]*)$/,
      'It must be a host such as example.com, in ASCII, with no wildcard or brackets',
    ),
});

export type Cookie = z.output<typeof cookie>;
export type CookieKey = z.output<typeof cookieKey>;
