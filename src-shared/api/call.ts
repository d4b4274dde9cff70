import type { z } from 'zod';

/** One call of the engine API: a schema for its argument, which comes from outside, and the type of its result. */
export interface Call<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  input: Schema;
  /** Only ever a type. */
  result?: Result;
}

/** Declares a call: `call(z.object({ id: z.number() })).returns<Exchange>()`. */
export function call<Schema extends z.ZodType>(input: Schema): { returns<Result = void>(): Call<Schema, Result> } {
  return { returns: () => ({ input }) };
}

export type ResultOf<C> = C extends Call<z.ZodType, infer Result> ? Result : never;

/** The implementation of a group of calls. Each gets its argument already checked. */
export type Handlers<Calls extends Record<string, Call>> = {
  [Name in keyof Calls]: (
    input: z.output<Calls[Name]['input']>,
  ) => ResultOf<Calls[Name]> | Promise<ResultOf<Calls[Name]>>;
};
