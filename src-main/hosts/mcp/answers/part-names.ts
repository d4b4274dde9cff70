/** What can be read of an exchange. `forwarded` and `original` exist where a rule edited the request or the response. */
export const PARTS = ['request', 'forwarded', 'original', 'response', 'messages'] as const;
export type Part = (typeof PARTS)[number];
