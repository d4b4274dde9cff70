import type { Fix } from '../../../../src-shared/api/insights.ts';

const FAMILIES = [
  ['dart', /^Dart\/|\(dart:io\)/],
  ['okhttp', /\bokhttp\b/i],
  ['urlsession', /\bCFNetwork\/|\bAlamofire\//],
  ['curl', /^curl\//],
  ['python', /^python-/i],
  ['node', /^(node|undici|axios)\b/],
  ['browser', /^Mozilla\//],
] as const;

export type Family = (typeof FAMILIES)[number][0] | 'other';

/** The HTTP library behind a user agent. */
export const familyOf = (userAgent: string): Family =>
  FAMILIES.find(([, pattern]) => pattern.test(userAgent))?.[0] ?? 'other';

/** A fix for each library that needs words of its own. */
export type Advice = Partial<Record<Family, Fix>> & { other: Fix };

export const fixFor = (advice: Advice, userAgent: string): Fix => advice[familyOf(userAgent)] ?? advice.other;
