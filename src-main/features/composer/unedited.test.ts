import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { headerRow, sentHeaders, withFile } from '../../../src-shared/draft/draft.ts';
import { readFields, writeFields } from '../../../src-shared/draft/fields.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { contentOf, draftUpload } from '../../traffic/client/upload/drafted.ts';
import { editableBody } from './draft-body.ts';
import { KeptBodies } from './kept-bodies.ts';

const seeded = { seed: 2046, numRuns: 150 };
const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 8 });
const LINES = ['a', ' ', '\r', '\n', '\r\n', '\t', '"', '\xc3\xa9', '{{x}}'];
const MULTIPART = 'multipart/form-data; boundary=b0';

/** Opens wire bytes as "Edit and resend" does, and gives a way to see what is sent after an edit. */
async function open(kept, type, wire) {
  const headers = [['Content-Type', type]];
  const body = await editableBody(Buffer.from(wire, 'latin1'), headers, kept);
  const sent = async (change = {}) =>
    (await contentOf(await draftUpload({ ...body, ...change }, headers))).toString('latin1');
  return { body, sent };
}

/** Holds that a body is sent as it came, and that replacing its one Q with a Z in any editor changes only that. */
function holds(bodies, edit) {
  const kept = new KeptBodies(scratchFolder());
  return fc.assert(
    fc.asyncProperty(bodies, async ([type, wire]) => {
      const { body, sent } = await open(kept, type, wire);
      expect(await sent()).toBe(wire);
      expect(await sent(edit(body))).toBe(wire.replace('Q', 'Z'));
    }),
    seeded,
  );
}

const swapped = (text) => text.replace('Q', 'Z');
const around = (...units) => fc.tuple(textOf(...units), textOf(...units)).map((halves) => halves.join('Q'));

test('any bytes are sent as they came', () => {
  const kept = new KeptBodies(scratchFolder());
  const type = fc.constantFrom(
    'text/plain',
    'text/plain; charset=shift_jis',
    'application/json',
    'application/x-www-form-urlencoded',
    MULTIPART,
  );
  return fc.assert(
    fc.asyncProperty(type, fc.uint8Array({ minLength: 1 }), async (stated, bytes) => {
      const wire = String.fromCharCode(...bytes);
      expect(await (await open(kept, stated, wire)).sent()).toBe(wire);
    }),
    seeded,
  );
});

test('text and JSON keep their line ends, byte order mark and charset', () => {
  const wide = (text) => Buffer.from(`\ufeff${text}`, 'utf16le').toString('latin1');
  const bodies = fc.oneof(
    fc.tuple(fc.constantFrom('text/plain', 'application/json', 'text/plain; charset=iso-8859-1'), around(...LINES)),
    fc.tuple(
      fc.constantFrom('application/json', 'text/xml; charset=iso-8859-1'),
      around(...LINES).map((text) => `\xef\xbb\xbf${text}`),
    ),
    fc.tuple(fc.constant('text/plain'), around(...LINES).map(wide)),
    fc.tuple(fc.constant('text/plain'), around('a', '\xe9', '\r\n')),
  );
  return holds(bodies, ({ text }) => ({ text: swapped(text) }));
});

test("a form's field keeps the spelling of every other character", () => {
  const spelled = around('a', '+', '%20', '%0D%0A', '%0a', '%c3%a9', '%E9', '%7B%7Bx%7D%7D', '%7e', '%', '=', '&', '(');
  return holds(fc.tuple(fc.constant('application/x-www-form-urlencoded'), spelled), ({ form }) => {
    const rows = readFields({ text: form, parked: [] });
    const edited = rows.map((row) =>
      row.field.includes('Q') ? { ...row, name: swapped(row.name), value: swapped(row.value) } : row,
    );
    return { form: writeFields(edited, rows).text };
  });
});

test('a variable that is typed into a field, key by key, is not percent-encoded', () => {
  let text = 'a=1';
  for (const key of '{{b.$c}}') {
    const rows = readFields({ text, parked: [] });
    ({ text } = writeFields([{ ...rows[0], value: rows[0].value + key }], rows));
  }
  expect(text).toBe('a=1{{b.$c}}');
});

test('a multipart body keeps its preamble, line ends and the spelling of its headers', () => {
  const head = fc.constantFrom(
    ['Content-Disposition: form-data; name="a"'],
    ['content-type:text/x', 'content-disposition: form-data;name=a', 'X-Odd:  1'],
    ['Content-Disposition: form-data; name="f"; filename="C:\\a\xe9.bin"'],
  );
  const bodies = fc
    .tuple(
      fc.constantFrom('\r\n', '\n'),
      fc.constantFrom('', 'preamble\r\n', '\r\n'),
      fc.array(fc.tuple(head, textOf(...LINES, '\xff')), { maxLength: 2 }),
      around(...LINES),
      fc.constantFrom('', '\r\n', '\r\nend'),
    )
    .map(([end, before, others, value, after]) => {
      const parts = [...others, [['CONTENT-DISPOSITION: form-data; name=q'], value]];
      return [
        MULTIPART,
        `${before}${parts.map(([lines, text]) => `--b0${end}${lines.join(end)}${end}${end}${text}${end}`).join('')}--b0--${after}`,
      ];
    });
  return holds(bodies, ({ parts }) => ({ parts: parts.map((part) => ({ ...part, value: swapped(part.value) })) }));
});

test('a replaced file brings its own name, type and length, and a part can be added', async () => {
  const folder = scratchFolder();
  const wire =
    '--b0\r\ncontent-disposition: form-data; name=f; filename="old.png"\r\ncontent-type: image/png\r\nContent-Length: 1\r\n\r\n\0\r\n--b0--';
  const { body, sent } = await open(new KeptBodies(folder), MULTIPART, wire);
  writeFileSync(join(folder, 'new.txt'), 'hi');
  expect(await sent({ parts: [withFile(body.parts[0], join(folder, 'new.txt')), { name: 'n', value: 'v' }] })).toBe(
    '--b0\r\ncontent-disposition: form-data; name=f; filename="new.txt"\r\ncontent-type: text/plain\r\nContent-Length: 2\r\n\r\nhi\r\n--b0\r\nContent-Disposition: form-data; name="n"\r\n\r\nv\r\n--b0--',
  );
});

test('a header that is not UTF-8 keeps its other bytes', () => {
  const row = headerRow(['X', 'caf\xe9 Q']);
  expect(sentHeaders([{ ...row, value: swapped(row.value) }])).toEqual([['X', 'caf\xe9 Z']]);
});
