import { expect, test } from 'vitest';
import { commonName, displayName } from './distinguished-name.ts';

test.each([
  ['O=Acme\nCN=Acme\\, Inc.', 'Acme, Inc.', 'O=Acme, CN=Acme, Inc.'],
  ['O=A\\, CN=no, CN=R\\+D \\"1\\" \\\\, C=US', 'R+D "1" \\', 'O=A, CN=no, CN=R+D "1" \\, C=US'],
  ['O=Caf\\C3\\A9', 'O=Café', 'O=Café'],
])('%j is shown without its escapes', (name, common, whole) => {
  expect([commonName(name), displayName(name)]).toEqual([common, whole]);
});
