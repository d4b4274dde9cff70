import { createContext } from 'react';

/** What a search of the capture found in the exchange on show, or empty. Whatever shows text marks it. */
export const Sought = createContext('');
