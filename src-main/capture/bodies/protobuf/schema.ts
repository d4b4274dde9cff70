import protobuf from 'protobufjs';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';

export interface ProtoFile {
  name: string;
  source: string;
}

/** Reads one file by itself, and gives the names that it imports. */
export function importsOf({ name, source }: ProtoFile): string[] {
  try {
    const { imports = [], weakImports = [] } = protobuf.parse(source);
    return [...imports, ...weakImports];
  } catch (error) {
    throw new UserError(`${name} is not a valid .proto file: ${messageOf(error)}.`);
  }
}

function* typesIn(namespace: protobuf.NamespaceBase): Generator<protobuf.Type> {
  for (const member of namespace.nestedArray) {
    if (member instanceof protobuf.Type) yield member;
    if (member instanceof protobuf.Namespace) yield* typesIn(member);
  }
}

export const nameOf = (type: protobuf.Type): string => type.fullName.slice(1);

/** The message types and services of a set of `.proto` files. */
export class Schema {
  readonly #root = new protobuf.Root();

  constructor(files: readonly ProtoFile[]) {
    for (const name of new Set(files.flatMap(importsOf))) {
      const nested = protobuf.common.get(name)?.nested;
      if (nested) this.#root.addJSON(nested);
    }
    for (const { name, source } of files) {
      try {
        protobuf.parse(source, this.#root, { keepCase: true });
      } catch (error) {
        throw new UserError(`${name} clashes with another .proto file: ${messageOf(error)}.`);
      }
    }
  }

  messageTypes(): string[] {
    return [...typesIn(this.#root)].map(nameOf).sort();
  }

  type(name: string): protobuf.Type | undefined {
    return [...typesIn(this.#root)].find((type) => nameOf(type) === name);
  }

  /** The type that a call to `/package.Service/Method` sends or gets back. */
  typeOfCall(target: string, side: 'request' | 'response'): protobuf.Type | undefined {
    const [, serviceName, methodName = ''] = /\/([\w.]+)\/(\w+)(?:\?|$)/.exec(target) ?? [];
    const service = serviceName && !serviceName.includes('..') ? this.#root.lookup(`.${serviceName}`) : undefined;
    const method = service instanceof protobuf.Service ? service.get(methodName) : undefined;
    if (!(method instanceof protobuf.Method)) return undefined;
    const type = service?.parent?.lookup(side === 'request' ? method.requestType : method.responseType);
    return type instanceof protobuf.Type ? type : undefined;
  }
}
