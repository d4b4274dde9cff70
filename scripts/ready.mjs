// Installs and builds whatever is missing or stale, for the scripts that run the built product.
import { buildIfStale } from './set-up.mjs';

buildIfStale();
