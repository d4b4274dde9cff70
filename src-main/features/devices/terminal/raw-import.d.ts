declare module '*.cjs?raw' {
  const source: string;
  export default source;
}
