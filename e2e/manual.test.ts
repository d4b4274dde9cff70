import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { REFERENCE_FILE, referencePage } from '../scripts/reference/page.ts';

const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
const prose = (path) => read(path).replace(/^```.*?^```/gms, '');
const PAGES = ['README.md', 'CONTRIBUTING.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter((path) =>
  path.endsWith('.md'),
);

const anchorsOf = (path) =>
  [...prose(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('the reference is what `npm run reference` would write', () => {
  expect(read(REFERENCE_FILE)).toBe(referencePage());
});

test('every link and picture in the manual leads somewhere', () => {
  const broken = PAGES.flatMap((page) =>
    [...prose(page).matchAll(/(?:\]\(|src(?:set)?=")(?!https?:)([^)"#]*)(?:#([^)]*))?/g)]
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

test('every source path in the manual exists', () => {
  const named = /`((?:src-\w+|e2e|scripts|bench)\/[\w./-]*)`/g;
  const paths = PAGES.flatMap((page) => [...prose(page).matchAll(named)].map(([, path]) => path));
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});
