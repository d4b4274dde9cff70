import { z } from 'zod';

const variable = z.object({ name: z.string().min(1), value: z.string(), secret: z.boolean().default(false) });

/** A named set of variables, such as one for each server that the same requests can go to. */
export const environment = z.object({ name: z.string().trim().min(1).max(100), variables: z.array(variable) });

export type Environment = z.output<typeof environment>;
