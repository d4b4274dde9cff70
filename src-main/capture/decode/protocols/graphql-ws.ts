import { isGraphqlWs } from '../../../../src-shared/model/index.ts';
import { FormatError } from '../formats/format.ts';
import { JsonValue } from '../json-value.ts';
import type { Protocol, Recognizer } from './protocol.ts';

const OPERATION_NAME = /^\s*(?:query|mutation|subscription)\s+(\w+)/;

export const GRAPHQL_WS: Protocol = {
  name: 'graphql-ws',
  read({ data }) {
    const message = JsonValue.of(data);
    const name = message.get('type').string;
    if (!message.valid || !name) throw new FormatError('it is not JSON with a type');
    const payload = message.get('payload');
    const id = message.get('id').text;
    const operation =
      payload.get('operationName').string ?? OPERATION_NAME.exec(payload.get('query').string ?? '')?.[1];
    const subject = [id && `#${id}`, operation].filter(Boolean).join(' ') || undefined;
    return { name, subject, payload: Buffer.from(payload.source ?? '') };
  },
};

export const graphqlWs: Recognizer = (exchange) => (isGraphqlWs(exchange) ? GRAPHQL_WS : undefined);
