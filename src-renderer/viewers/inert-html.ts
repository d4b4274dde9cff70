import DOMPurify from 'dompurify';

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:; form-action 'none'";
const ADDRESSES = ['href', 'xlink:href', 'action', 'formaction', 'ping', 'srcset', 'poster', 'background'];

/**
 * Makes captured HTML safe to preview. The frame's sandbox stops scripts and the policy stops loads. Neither stops
 * a refresh, a followed link or a preconnect, so the markup for those is removed.
 */
export function inertHtml(html: string): string {
  const clean = DOMPurify.sanitize(html, {
    WHOLE_DOCUMENT: true,
    FORBID_TAGS: ['link', 'meta', 'base', 'iframe', 'frame', 'object', 'embed', 'source', 'track', 'form'],
    FORBID_ATTR: ADDRESSES,
    ALLOWED_URI_REGEXP: /^(?:data:|(?![a-z][a-z0-9+.-]*:|[\\/]{2}))/i,
  });
  const links = '<style>:where(a){color:LinkText;text-decoration:underline}</style>';
  return `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}">${links}${clean}`;
}
