import { z } from 'zod';

export const devicesSettings = z.object({});
