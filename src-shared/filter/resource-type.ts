import { type Exchange, mediaType } from '../model/index.ts';

export const RESOURCE_TYPES = [
  'json',
  'xml',
  'html',
  'css',
  'js',
  'image',
  'font',
  'media',
  'form',
  'grpc',
  'sse',
  'websocket',
  'tunnel',
  'text',
  'other',
] as const;
export type ResourceType = (typeof RESOURCE_TYPES)[number];

/** The first that fits wins: SVG is an image before it is XML. */
const BY_MEDIA_TYPE: [RegExp, ResourceType][] = [
  [/^application\/grpc/, 'grpc'],
  [/[/+-]json$|\/jsonl$|ndjson$|\/json-seq$|\/x-amz-json/, 'json'],
  [/^image\//, 'image'],
  [/^text\/html$|^application\/xhtml/, 'html'],
  [/^text\/css$/, 'css'],
  [/(java|ecma)script$/, 'js'],
  [/^text\/event-stream$/, 'sse'],
  [/^font\/|^application\/(x-)?font|fontobject$/, 'font'],
  [/^(audio|video)\/|mpegurl$|^application\/(dash\+xml|ogg)$/, 'media'],
  [/[/+]xml$/, 'xml'],
  [/^application\/x-www-form-urlencoded$|^multipart\/form-data$/, 'form'],
  [/^text\//, 'text'],
];

const BY_EXTENSION: [RegExp, ResourceType][] = [
  [/\.json$/i, 'json'],
  [/\.(png|jpe?g|gif|webp|avif|svg|ico|bmp|heic)$/i, 'image'],
  [/\.html?$/i, 'html'],
  [/\.css$/i, 'css'],
  [/\.[cm]?js$/i, 'js'],
  [/\.(woff2?|[ot]tf|eot)$/i, 'font'],
  [/\.(mp[34]|m4[asv]|webm|ogg|wav|mov|m3u8|mpd)$/i, 'media'],
  [/\.xml$/i, 'xml'],
];

const lookUp = (table: [RegExp, ResourceType][], text: string): ResourceType | undefined =>
  text ? table.find(([pattern]) => pattern.test(text))?.[1] : undefined;

/** Classifies an exchange by its response's media type, else its path's extension, else, with no response, its request's. */
export function resourceType({ kind, request, response }: Exchange): ResourceType {
  if (kind === 'websocket') return 'websocket';
  if (kind !== 'http') return 'tunnel';
  return (
    lookUp(BY_MEDIA_TYPE, response ? mediaType(response.headers) : '') ??
    lookUp(BY_EXTENSION, response?.status === 204 ? '' : (request.target.split('?', 1)[0] ?? '')) ??
    lookUp(BY_MEDIA_TYPE, response ? '' : mediaType(request.headers)) ??
    'other'
  );
}
