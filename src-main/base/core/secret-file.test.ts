import { expect, test } from 'vitest';
import { z } from 'zod';
import { testCore } from '../testing/core.ts';
import { SecretFile } from './secret-file.ts';

const secrets = { encrypt: (text) => Buffer.from(text).reverse(), decrypt: (data) => data.reverse().toString() };

test('items migrate once, even those that stayed encrypted while another host migrated the file', () => {
  const { dataDir } = testCore().options;
  const item = z.object({ n: z.number() });
  const open = (cipher, migrations = []) =>
    new SecretFile(testCore({ dataDir, secrets: cipher }), 'things', item, migrations);
  const tenfold = [({ n }) => ({ n: n * 10 })];
  open(secrets).save([{ n: 1 }]);
  open(undefined).save([{ n: 2 }]);
  const withoutKeychain = open(undefined, tenfold);
  withoutKeychain.save([...withoutKeychain.items, { n: 3 }]);
  const withKeychain = open(secrets, tenfold);
  expect(withKeychain.items).toEqual([{ n: 10 }, { n: 20 }, { n: 3 }]);
  withKeychain.save(withKeychain.items.slice(0, 2));
  expect(open(secrets, tenfold).items).toEqual([{ n: 10 }, { n: 20 }]);
});

test.each([
  ['with a keychain', secrets, secrets],
  ['with none', undefined, undefined],
  ['of which one has a keychain', secrets, undefined],
])('two hosts %s keep each other’s secrets', (_, first, second) => {
  const { dataDir } = testCore().options;
  const open = (cipher) => new SecretFile(testCore({ dataDir, secrets: cipher }), 'things', z.string());
  const [a, b] = [open(first), open(second)];
  a.save(['a1']);
  b.save(['b1']);
  a.save(['a1', 'a2']);
  b.save(['b2']);
  expect([...open(first).items].sort()).toEqual(['a1', 'a2', 'b2']);
  expect([...a.reload()].sort()).toEqual(['a1', 'a2', 'b2']);
});
