const KEY = 'tapline.token';

/** The API's token. It arrives in the URL's fragment, and is moved to storage so that it stays out of screenshots. */
export function currentToken(): string {
  const given = /^#token=([\w-]+)$/.exec(location.hash)?.[1];
  try {
    if (given) {
      localStorage.setItem(KEY, given);
      history.replaceState(null, '', location.pathname + location.search);
    }
    return localStorage.getItem(KEY) ?? '';
  } catch {
    // Where storage is blocked the token stays in the URL.
    return given ?? '';
  }
}

/** Fetches from the API, as `fetchApi('uploads', …)`. */
export function fetchApi(path: string, init?: RequestInit): Promise<Response> {
  return fetch(`/api/${path}`, { ...init, headers: { authorization: `Bearer ${currentToken()}` } });
}
