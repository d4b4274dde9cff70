import type { z } from 'zod';

/** One call of the engine API: a schema for its argument, which comes from outside, and the type of its result. */
export interface Call<Schema extends z.ZodType = z.ZodType, Result = unknown> {
  input: Schema;
  /** Only ever a type. */
  result?: Result;
}

/** A method and a path under `/api/v1`. Each `{name}` in the path is a field of the input. */
export type Route = `${'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'} /${string}`;

/** A call that the stable API serves too. Its route, input and output may gain fields, and may never lose one. */
export interface StableCall<
  Schema extends z.ZodType = z.ZodType,
  Output extends z.ZodType = z.ZodType,
  At extends Route = Route,
> extends Call<Schema, z.output<Output>> {
  route: At;
  description: string;
  output: Output;
}

interface Declaration<Schema extends z.ZodType> {
  returns<Result = void>(): Call<Schema, Result>;
  stable<At extends Route, Output extends z.ZodType>(
    route: At,
    description: string,
    output: Output,
  ): StableCall<Schema, Output, At>;
}

/**
 * Declares a call. One for the inspector alone is `call(z.object({ id })).returns<Exchange>()`.
 * One for programs as well is `call(z.object({ id })).stable('GET /things/{id}', 'Gives one thing.', thing)`.
 */
export function call<Schema extends z.ZodType>(input: Schema): Declaration<Schema> {
  return {
    returns: () => ({ input }),
    stable: (route, description, output) => ({ input, route, description, output }),
  };
}

export type ResultOf<C> = C extends Call<z.ZodType, infer Result> ? Result : never;

/** The implementation of a group of calls. Each gets its argument already checked, and may hear that its caller left. */
export type Handlers<Calls extends Record<string, Call>> = {
  [Name in keyof Calls]: (
    input: z.output<Calls[Name]['input']>,
    signal?: AbortSignal,
  ) => ResultOf<Calls[Name]> | Promise<ResultOf<Calls[Name]>>;
};
