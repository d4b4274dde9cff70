export { startEngine } from './engine/engine.ts';
