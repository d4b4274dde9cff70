import { z } from 'zod';

// Before any schema is made: zod otherwise tries `new Function`, which the page's policy reports as a violation.
z.config({ jitless: true });
