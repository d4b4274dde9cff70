import { isOpener, OPEN_OBJECT, skipSpace, valueEnd } from '../../../../src-shared/json/scan.ts';
import { EventStreamReader, type ServerEvent } from '../../../wire/event-stream/reader.ts';
import { JsonValue } from '../json-value.ts';

export interface ModelEvent extends Pick<ServerEvent, 'event' | 'eventId'> {
  value: JsonValue;
  /** A server-sent event's data, to which the value's spans refer. Without it they refer to the body. */
  data?: Uint8Array;
}

/** Given a body each time it has grown, gives the events that are new. While it is `arriving`, one that is cut waits. */
export type EventSplitter = (bytes: Buffer, arriving: boolean) => ModelEvent[];

export function serverSentEvents(maxBytes: number): EventSplitter {
  const events: ModelEvent[] = [];
  const reader = new EventStreamReader(
    ({ data, event, eventId }) => events.push({ value: JsonValue.of(data), data, event, eventId }),
    maxBytes,
  );
  let read = 0;
  return (bytes) => {
    reader.push(bytes.subarray(read));
    read = bytes.length;
    return events.splice(0);
  };
}

/** The objects in lines of JSON, or in one long array. */
export function jsonEvents(): EventSplitter {
  let read = 0;
  return (bytes, arriving) => {
    const offset = read;
    // A copy, so that the events do not keep every earlier version of the body in memory.
    const rest = offset > 0 ? Buffer.from(bytes.subarray(offset)) : bytes;
    const events: ModelEvent[] = [];
    for (let at = skipSpace(rest, 0); at < rest.length; ) {
      const isObject = rest[at] === OPEN_OBJECT;
      const end = isObject || !isOpener(rest[at]) ? valueEnd(rest, at) : at + 1;
      const value = isObject ? JsonValue.of(rest.subarray(at, end), offset + at) : undefined;
      if (arriving && end === rest.length && !value?.valid) break;
      if (value) events.push({ value });
      read = offset + end;
      at = skipSpace(rest, end);
    }
    return events;
  };
}
