import { z } from 'zod';

export const inspectorSettings = z.object({});
