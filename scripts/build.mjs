import { build } from 'electron-vite';

await build({ logLevel: 'warn' });
