import { z } from 'zod';

export const clientSettings = z.object({});
