// Writes docs/reference.md from the code's own tables: `npm run reference`.
import { writeFileSync } from 'node:fs';
import { REFERENCE_FILE, referencePage } from './reference/page.ts';

writeFileSync(REFERENCE_FILE, referencePage());
console.log(REFERENCE_FILE);
